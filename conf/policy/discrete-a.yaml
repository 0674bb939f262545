# Whole, or in halves.
orders: a
