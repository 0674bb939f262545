# Table 1 of Bianchessi, Drexl and Irnich at 25 customers: Solomon's own demands, with and without splits.
instances: solomon
customers: 25
capacity: [30, 50, 100]
policy: [vrptw, sdvrptw]
reuse: false
