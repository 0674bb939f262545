"""The restricted master problem on HiGHS.

Per customer, the shares delivered sum to at least 1, and the visits to at least 2 if a full one counts
twice. Routes pay for their own waiting. One more row lets optimality cuts, which speak of the waiting at
each customer, raise the total. An artificial column keeps every row feasible at a penalty, so the value
is a bound whatever the penalty is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.branch_and_price.columns import (
    Columns,
    add_arc_flows,
    add_customer_terms,
    compressed,
    concatenated,
    costs_and_waiting,
    selected,
)
from solvers.branch_and_price.rows import Row, RowBlock
from solvers.cuts.cut import ArcFlow, arc_flow, column_count
from solvers.pricing.sites import Duals
from solvers.problem.network import driving_cost
from solvers.residual.highs import LinearProgram
from solvers.search import Search

_ARTIFICIAL, _EXTRA_WAITING, _WAITING = range(3)
"""The columns that are not routes: the last is the first of one per customer."""


@dataclass(frozen=True)
class Snapshot:
    """What it takes to build a master again."""

    columns: Columns
    rows: tuple[Row, ...]
    penalty: float
    basis: Any = None


class Master:
    def __init__(self, search: Search, snapshot: Snapshot) -> None:
        self._search, network = search, search.network
        self._arc_cost = driving_cost(network)
        self._customers = customers = len(network.demand) - 1
        self._first_route, self._first_row = _WAITING + customers, 2 * customers + 1
        self.columns = selected(snapshot.columns, np.zeros(len(snapshot.columns.stops), np.bool_))
        self.rows: list[Row] = []
        self.penalty = snapshot.penalty
        self._block: RowBlock | None = None

        self._lp = LinearProgram()
        self._lp.add_rows(np.concatenate([np.ones(customers), np.maximum(2, network.min_visits[1:]), [0]]))
        others = np.zeros((self._first_route, self._first_row))
        others[_ARTIFICIAL, :-1], others[_EXTRA_WAITING, -1], others[_WAITING:, -1] = 1, 1, -1
        costs = np.zeros(self._first_route)
        costs[_ARTIFICIAL], costs[_EXTRA_WAITING] = self.penalty, network.time_cost * network.time_scale
        self._lp.add_columns(costs, compressed(others))
        self.add_rows(list(snapshot.rows))
        self.add_columns(snapshot.columns)
        if snapshot.basis is not None:
            self._lp.basis = snapshot.basis

    def snapshot(self) -> Snapshot:
        return Snapshot(self.columns, tuple(self.rows), self.penalty, self._lp.basis)

    def add_columns(self, columns: Columns) -> None:
        network, customers = self._search.network, self._customers
        costs, waiting = costs_and_waiting(columns, network, self._arc_cost)
        terms = np.zeros((len(costs), self._first_row + len(self.rows)))
        add_customer_terms(columns, network.demand, terms)
        terms[:, 2 * customers] = waiting
        self._rows().fill(terms[:, self._first_row :], columns)
        self._lp.add_columns(costs, compressed(terms))
        self.columns = concatenated(self.columns, columns)

    def add_rows(self, rows: list[Row]) -> None:
        self._lp.add_rows(np.array([row.lower for row in rows], dtype=float), compressed(self._terms(rows)))
        self.rows += rows
        self._block = None

    def permit(self, permitted: Flags) -> None:
        """Hold the other columns at zero. Unlike deleting them, that keeps the basis."""
        self._lp.set_upper_bounds(self._first_route, np.where(permitted, np.inf, 0))

    def raise_penalty(self) -> None:
        self.penalty *= 10
        self._lp.set_cost(_ARTIFICIAL, self.penalty)

    def solve(self) -> float:
        self._search.counters["lp_iterations"] += self._lp.solve(self._search.seconds_left)
        return self._lp.value

    def estimate(self, row: Row, permitted: Flags, ceiling: float, basis: Any) -> float:
        """Return the value with one more row and fewer columns, or the ceiling if that is less.

        The row is taken out again and the basis restored, but the columns stay held at zero.
        """
        self._lp.add_rows(np.array([float(row.lower)]), compressed(self._terms([row])))
        self.permit(permitted)
        value, iterations = self._lp.probe(ceiling)
        self._search.counters["lp_iterations"] += iterations
        self._lp.delete_rows(np.array([self._first_row + len(self.rows)]))
        self._lp.basis = basis
        return value

    @property
    def artificial(self) -> bool:
        return bool(self._lp.primal[_ARTIFICIAL] > 1e-8)

    def support(self) -> tuple[Columns, Floats]:
        """Return the columns in use and their values."""
        values = self._lp.primal[self._first_route :]
        return selected(self.columns, values > 1e-8), values[values > 1e-8]

    def flow(self) -> ArcFlow:
        nodes, (columns, values) = self._customers + 1, self.support()
        flow = arc_flow(np.zeros(column_count(nodes)), nodes)
        add_arc_flows(columns.stops, values, flow.arcs)
        flow.visits[:], flow.waiting[1:] = flow.arcs.sum(axis=0), self._lp.primal[_WAITING : self._first_route]
        return flow

    def duals(self) -> Duals:
        network, customers, block = self._search.network, self._customers, self._rows()
        duals = np.maximum(self._lp.dual, 0)
        shares, visits = np.append(0, duals[:customers]), np.append(0, duals[customers : 2 * customers])
        of_rows = duals[self._first_row :]
        return Duals(
            arcs=self._arc_cost - visits - block.arc_prices(of_rows),
            unit=shares / np.maximum(network.demand, 1),
            full=visits + block.full_prices(of_rows),
            timed=block.timed_prices(of_rows),
            waiting=max(0.0, network.time_cost - duals[2 * customers] / network.time_scale),
            paired=block.tracked(of_rows, paired=True),
            touched=block.tracked(of_rows, paired=False),
        )

    def drop_slack_cuts(self) -> None:
        slack = self._lp.basic_rows()[self._first_row :] & np.array([not row.lasting for row in self.rows], np.bool_)
        self._lp.delete_rows(self._first_row + np.flatnonzero(slack))
        self.rows = [row for row, dropped in zip(self.rows, slack, strict=True) if not dropped]
        self._block = None

    def drop_columns(self, permitted: Flags, keep: int) -> None:
        """Keep the basic columns, and so many of the permitted ones of least reduced cost."""
        reduced = np.where(permitted, self._lp.reduced_costs[self._first_route :], np.inf)
        kept = self._lp.basic_columns()[self._first_route :]
        kept[np.argsort(reduced, kind="stable")[: min(keep, int(permitted.sum()))]] = True
        self._lp.delete_columns(self._first_route + np.flatnonzero(~kept))
        self.columns = selected(self.columns, kept)

    def _rows(self) -> RowBlock:
        if self._block is None:
            self._block = RowBlock(self.rows, self._search.network.demand)
        return self._block

    def _terms(self, rows: list[Row]) -> Floats:
        """Return the coefficients of new rows, by row and column."""
        terms = np.zeros((self._first_route + len(self.columns.stops), len(rows)))
        terms[_ARTIFICIAL] = 1
        for index, row in enumerate(rows):
            if row.waiting is not None:
                terms[_WAITING : self._first_route, index] = row.waiting[1:]
        if len(self.columns.stops):
            RowBlock(rows, self._search.network.demand).fill(terms[self._first_route :], self.columns)
        return terms.T.copy()
