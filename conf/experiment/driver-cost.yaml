# Cells that take almost no time, to show what the driver spends on each.
instances: shipped
solver: greedy
seed: range(1,201)
reuse: false
