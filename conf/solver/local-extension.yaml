# Exact: the branch-and-cut of Munari and Savelsbergh.
name: local-extension
