# One visit per customer: the baseline for savings.
max_visits: 1
