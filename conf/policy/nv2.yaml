# At most 2 visits per customer.
max_visits: 2
