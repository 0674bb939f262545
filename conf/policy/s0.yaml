# All visits to a customer start at the same time.
max_span: 0
