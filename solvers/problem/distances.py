"""Distance conventions: rounding and shortest-path closure."""

import numpy as np

from solvers.arrays import Floats

ROUNDINGS = ("trunc1", "round", "exact")

_NOISE = 1e-9
"""Differences below this come from floating-point arithmetic, not from the data."""


def euclidean(x: Floats, y: Floats, rounding: str) -> Floats:
    """Return the distances between all points under a rounding convention."""
    exact: Floats = np.hypot(x[:, None] - x, y[:, None] - y)
    if rounding == "trunc1":
        return np.floor(exact * 10 + _NOISE) / 10
    if rounding == "round":
        return np.floor(exact + 0.5 + _NOISE)
    return exact


def shortest_paths(matrix: Floats) -> Floats:
    """Replace each entry by the length of the shortest path (Floyd-Warshall)."""
    closed = matrix.copy()
    for via in range(len(closed)):
        np.minimum(closed, closed[:, via, None] + closed[via], out=closed)
    return np.where(closed < matrix - _NOISE, closed.round(9), matrix)
