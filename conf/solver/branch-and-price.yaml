# Exact, on a route model.
name: branch-and-price
