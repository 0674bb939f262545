# A small campaign on the shipped instances.
instances: shipped
customers: 15
policy: [vrptw, sdvrptw, s0, tnv50]
objective: [I, II]
time_limit: 10
