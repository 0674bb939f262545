# At most 50% of the extra visits that the sdvrptw plan makes.
extra_visits_pct: 50
