# Cells that each take one second. Run it with --workers 1 and --workers 2, into two folders.
instances: shipped
solver: ruin-recreate
seed: range(1,7)
time_limit: 1
reuse: false
