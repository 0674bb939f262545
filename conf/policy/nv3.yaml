# At most 3 visits per customer.
max_visits: 3
