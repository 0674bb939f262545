# As discrete-a, or as 9 and 3 of 12 items.
orders: b
