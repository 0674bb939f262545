# Exact and slow: the baseline.
name: vehicle-indexed
