# Munari and Savelsbergh's heuristic on two of its instances per class and size.
instances: solomon
instance: [C103, C203, R103, R203, RC103, RC203]
customers: [50, 100]
capacity: [50, 100]
solver: column-heuristic
time_limit: 120
reuse: false
