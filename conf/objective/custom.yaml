# Set these as objective.time_cost=0.5 and so on.
time_cost: 0
vehicle_cost: 0
visit_penalty: 0
