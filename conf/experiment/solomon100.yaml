# The heuristic against both set-ups of PyVRP, on the 112 instances with 100 customers.
instances: solomon
capacity: [50, 100]
solver: [ruin-recreate, pyvrp]
solver.cut_demands: [true, false]
time_limit: 20
reuse: false
