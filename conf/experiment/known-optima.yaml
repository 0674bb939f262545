# Instances with 50 customers and published optima.
instances: solomon
instance: [C101, R101, RC101]
customers: 50
capacity: [50, 100]
solver: branch-and-cut
time_limit: 120
reuse: false
