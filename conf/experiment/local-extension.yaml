# The four variants of Munari and Savelsbergh's Table 2: any fleet or the smallest, exact or rounded distances.
instances: sdvrp
instance: [eil22, eil23, eil30, S51D1]
vehicles: [null, min]
rounding: [exact, round]
solver: [local-extension, auto]
time_limit: 180
reuse: false
