# The construction heuristic of Bianchessi and Irnich.
name: greedy
