# Branch-and-cut against the vehicle-indexed model: the first instance of each class, at two capacities.
instances: solomon
instance: [C101, C201, R101, R201, RC101, RC201]
customers: 25
capacity: [50, 100]
solver: [branch-and-cut, vehicle-indexed]
time_limit: 60
reuse: false
