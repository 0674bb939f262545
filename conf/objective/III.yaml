# Fewest vehicles, then routing cost and duration.
time_cost: 1
vehicle_cost: 1000000
