# Exactly ceil(demand / capacity) visits per customer.
fewest_visits: true
