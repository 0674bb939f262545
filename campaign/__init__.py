"""Campaigns of solves: the grid, its execution on Ray, the Parquet store and its SQL views."""
