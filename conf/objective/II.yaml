# Routing cost and duration.
time_cost: 1
