# The heuristic against the records of the DIMACS challenge, on its instances with up to 100 customers.
instances: sdvrp
instance:
  - SD1,SD2,SD3,SD4,SD5,SD6,SD7,SD8,SD9,SD10,SD11,SD12,SD13
  - glob([S51*, S76*, S101*, p01*, p02*, p03*, eil*])
solver: ruin-recreate
time_limit: 30
reuse: false
