# Exact, on the relaxed two-index model.
name: branch-and-cut
