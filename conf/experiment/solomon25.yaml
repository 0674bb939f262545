# The 168 split-delivery instances with 25 customers.
instances: solomon
customers: 25
capacity: [30, 50, 100]
time_limit: 20
reuse: false
