# One instance of each Solomon class under the whole design of Bianchessi, Drexl and Irnich: 720 cells.
instances: solomon
instance: [R103, R208, C104, C202, RC103, RC205]
customers: 25
capacity: 100
demand: [D1, D2, D3, D4, D5]
policy: [vrptw, sdvrptw, nv2, nv3, s0, tnv25, tnv50, tnv75]
objective: [I, II, III]
time_limit: 60
reuse: false
