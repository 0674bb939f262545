# The five compact models of Munari and Savelsbergh's Table 1, with and without capacity cuts.
instances: sdvrp
instance: [SD1, SD3, eil22]
rounding: exact
solver: [vehicle-indexed, sd-mtz, sd-cf, sd-cfrp]
solver.load_flows: [false, true]
solver.capacity_cuts: [false, true]
solver.warm_start: false
time_limit: 15
reuse: false
