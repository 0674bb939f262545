# Table 3 of Bianchessi and Irnich: their Baseline, InfPathOnly, PathMatchOnly and Both.
instances: solomon
instance: [C101, C105, R101, R105, RC102, RC105]
customers: 50
capacity: 100
solver: branch-and-cut
solver.static_cuts: true
solver.infeasible_path_cuts: [false, true]
solver.path_matching_cuts: [false, true]
time_limit: 20
reuse: false
