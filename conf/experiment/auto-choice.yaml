# auto beside the two methods that it chooses from.
instances: solomon
instance: [C105, C206, R106, R209, RC104, RC207]
customers: 25
capacity: [50, 100, 200]
objective: [I, II]
solver: [auto, branch-and-cut, branch-and-price]
time_limit: 10
reuse: false
