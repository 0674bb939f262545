"""The master's rows other than the demand rows: cuts, limits and branching decisions.

Each asks that a sum over the columns is at least `lower`, so its dual is never negative. An upper limit is stored with
its signs reversed. There are four kinds, which differ in how pricing accounts for the dual:

- A row on *arcs* weighs the arcs that a route takes. Visits and vehicles are counted as the arcs into a node. Its dual
  changes only the arcs' reduced costs, so labelling gets no harder.
- A row on a *set* of customers is one of the `route_cuts`. It is *tracked*: each label needs a bit for it.
- A *timed* row is one of the `span_cuts`. It counts visits by when they start, and adds vertices to the pricing graph.
- A row on a *path* counts how often routes deliver some bundles one after another, and can add vertices too. It comes
  from branching, or forbids a route with a cycle. A bundle is an `Order` in the code.

`Row` is one row, and `RowBlock` holds many as arrays.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from solvers.arrays import Flags, Floats, Ints
from solvers.methods.branch_and_price.columns import TERM, Columns, arc_sums, timed_sums, tracked_counts
from solvers.parts.cuts.cut import Cut, arc_flow, column_count
from solvers.parts.pricing.labels import TrackedCuts
from solvers.parts.pricing.vertices import Path, TimedTerm

Weights = NDArray[np.int16]
"""By tail and head: an arc's coefficient in a row."""

MOST_TRACKED = 63
"""The cuts of one family that fit into a label, which has the 63 value bits of an int64 for them."""


@dataclass(frozen=True, eq=False)
class Row:
    """One row. It sets the fields of its own kind only."""

    family: str
    """The name under which a cut is counted, or "rule" for a limit or a branching decision."""
    lower: float
    arcs: Weights | None = None
    waiting: Floats | None = None
    """By node: the coefficient of the master's variable for the waiting there. Only optimality cuts have it."""
    members: Flags | None = None
    """By node: whether it is in the row's set."""
    memory: Flags | None = None
    """The customers at which a route still knows what it did in the set."""
    timed: tuple[TimedTerm, ...] = ()
    full: float = 0.0
    """The weight on full visits to the customer of the timed terms."""
    path: Path = ()
    per_path: int = 1
    """The coefficient for each time that a route follows the path."""

    @property
    def lasting(self) -> bool:
        """Whether the row is part of the problem, and not a cut that may be dropped when slack."""
        return self.family == "rule"

    @property
    def is_subset_row(self) -> bool:
        return self.family == "subset_row"


def row_of(cut: Cut, nodes: int) -> Row:
    """Write a cut over arcs alone: a node's visits are the arcs into it."""
    terms = arc_flow(np.bincount(cut.columns, cut.coefficients, column_count(nodes)).astype(float), nodes)
    waiting = terms.waiting.copy() if terms.waiting.any() else None
    return Row(cut.family, cut.lower, (terms.arcs + terms.visits).astype(np.int16), waiting)


def arcs_into(heads: Flags) -> Weights:
    """Weigh the arcs that end at the given nodes: their visits or, at the depot, the vehicles."""
    return np.tile(heads.astype(np.int16), (len(heads), 1))


def at_least(counted: Weights | Path, lower: float) -> Row:
    return Row("rule", lower, path=counted) if isinstance(counted, tuple) else Row("rule", lower, counted)


def at_most(counted: Weights | Path, upper: float) -> Row:
    return (
        Row("rule", -upper, path=counted, per_path=-1) if isinstance(counted, tuple) else Row("rule", -upper, -counted)
    )


class RowBlock:
    """Rows stacked into arrays, to work out their coefficients and what their duals pay."""

    def __init__(self, rows: list[Row], demand: Ints) -> None:
        nodes, self._demand = len(demand), demand
        self._on_arcs = np.array([row.arcs is not None for row in rows], np.bool_)
        self._by_row = np.array([row.arcs for row in rows if row.arcs is not None], np.int16).reshape(-1, nodes, nodes)
        self._by_arc = self._by_row.transpose(1, 2, 0).copy()

        self._on_sets = np.array([row.members is not None for row in rows], np.bool_)
        tracked = [row for row in rows if row.members is not None]
        self._members = np.array([row.members for row in tracked], np.bool_).reshape(-1, nodes)
        self._memory = np.array([row.memory for row in tracked], np.bool_).reshape(-1, nodes)
        self._is_subset_row = np.array([row.is_subset_row for row in tracked], np.bool_)

        terms = [(*term, index, row.full / len(row.timed)) for index, row in enumerate(rows) for term in row.timed]
        self._timed = np.array(terms, TERM)
        self._on_paths = {index: row for index, row in enumerate(rows) if row.path}

    def fill(self, terms: Floats, columns: Columns) -> None:
        """Write the coefficients by column and row."""
        terms[:] = timed_sums(columns, self._demand, self._timed, len(self._on_arcs))
        terms[:, self._on_arcs] = arc_sums(columns.stops, self._by_arc)
        terms[:, self._on_sets] = tracked_counts(
            columns, self._demand, self._members, self._memory, self._is_subset_row
        )
        for index, row in self._on_paths.items():
            terms[:, index] = row.per_path * _times_along(columns.orders, row.path)

    def arc_prices(self, duals: Floats) -> Floats:
        """Return what the duals pay for each arc."""
        duals = duals[self._on_arcs]
        prices: Floats = np.einsum("r,rij->ij", duals[duals > 0], self._by_row[duals > 0])
        return prices

    def tracked(self, duals: Floats, *, is_subset_row: bool) -> TrackedCuts:
        """Return the subset-row cuts, or else the strong k-path cuts, whose duals are positive."""
        duals = duals[self._on_sets]
        active = (self._is_subset_row == is_subset_row) & (duals > 0)
        bits = 1 << np.arange(active.sum())
        return TrackedCuts(bits @ self._members[active], bits @ self._memory[active], duals[active])

    def full_prices(self, duals: Floats) -> Floats:
        """Return by customer what the duals of the timed rows pay for a full visit."""
        weights = self._timed["full"] * duals[self._timed["row"]]
        return np.bincount(self._timed["customer"], weights, len(self._demand)).astype(float)

    def path_prices(self, duals: Floats) -> dict[Path, float]:
        """Return what the duals pay for each path of bundles."""
        prices: dict[Path, float] = {}
        for index, row in self._on_paths.items():
            if duals[index] > 0:
                prices[row.path] = prices.get(row.path, 0.0) + row.per_path * duals[index]
        return prices

    def timed_prices(self, duals: Floats) -> list[TimedTerm]:
        """Return the terms of the timed rows that have a positive dual, each weighted with that dual."""
        return [
            TimedTerm(customer, earliest, latest, measure, weight * duals[row])
            for customer, earliest, latest, measure, weight, row, _ in self._timed.tolist()
            if duals[row] > 0
        ]


def _times_along(orders: Ints, path: Path) -> Ints:
    """Count how often each route follows a path."""
    padded = np.pad(orders, ((0, 0), (1, len(path))))
    times: Ints = (sliding_window_view(padded, len(path), axis=1) == path).all(axis=2).sum(axis=1)
    return times
