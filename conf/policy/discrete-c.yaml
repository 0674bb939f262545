# As discrete-b, or as 11 and 1 of 12 items.
orders: c
