# The main heuristic.
name: ruin-recreate
