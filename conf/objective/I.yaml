# Routing cost.
time_cost: 0
