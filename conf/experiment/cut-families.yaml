# A sample on which to switch one cut family at a time, as with solver.two_path_cuts=true,false.
instances: solomon
instance: [C102, C105, R101, R105, RC102, RC105]
customers: 50
capacity: 100
solver: branch-and-cut
seed: [1, 2]
time_limit: 30
reuse: false
