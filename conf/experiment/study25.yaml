# The half of the study with 25 customers: 280 instances x 8 policies x 3 objectives.
instances: solomon
customers: 25
capacity: 100
demand: [D1, D2, D3, D4, D5]
policy: [vrptw, sdvrptw, nv2, nv3, s0, tnv25, tnv50, tnv75]
objective: [I, II, III]
time_limit: 10
