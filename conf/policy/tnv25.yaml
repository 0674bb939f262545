# At most 25% of the extra visits that the sdvrptw plan makes.
extra_visits_pct: 25
