# The 168 split-delivery instances with 50 customers.
instances: solomon
customers: 50
capacity: [30, 50, 100]
time_limit: 120
reuse: false
