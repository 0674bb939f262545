# At most 75% of the extra visits that the sdvrptw plan makes.
extra_visits_pct: 75
