"""Model (1) of Bianchessi, Drexl and Irnich, handed to SCIP with its default settings: the baseline.

Its x is `drives` here, T `start`, delta `amount` and E `first`.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from pyscipopt import Model, quicksum

from solvers.errors import OutOfTimeError
from solvers.exact.cases import provable_cases
from solvers.exact.scip import Variable, optimise, scip_model
from solvers.problem.network import Network, Tour, synchronised
from solvers.residual.canonical import without_needless_visits
from solvers.residual.component import Arc
from solvers.search import Search

_MOST_VARIABLES = 1_000_000


@dataclass(frozen=True, kw_only=True)
class VehicleIndexed:
    """One copy of every variable per vehicle. There are as many vehicles as direct trips would need,
    which is enough for an optimal plan, or as the fleet has."""

    def declines(self, network: Network) -> str | None:
        size = int(network.usable.sum()) * network.max_vehicles
        if size > _MOST_VARIABLES:
            return f"The model would have {size} arc variables, above the limit of {_MOST_VARIABLES}."
        return None

    def prepare(self) -> None:
        pass

    def run(self, search: Search) -> None:
        for case in provable_cases(search):
            with scip_model(case) as model, suppress(OutOfTimeError):
                fleet = _build(model, case)
                bound = optimise(model, case)
                if model.getNSols():
                    tours = tuple(filter(None, (_tour(model, vehicle) for vehicle in fleet)))
                    case.offer(without_needless_visits(case.network, tours))
                case.raise_bound(bound)


@dataclass(frozen=True)
class _Vehicle:
    drives: dict[Arc, Variable]
    visits: dict[int, Variable]
    start: dict[int, Variable]
    amount: dict[int, Variable]


def _build(model: Model, search: Search) -> list[_Vehicle]:
    network, fleet = search.network, []
    for _ in range(network.max_vehicles):
        search.mind_the_clock()
        fleet.append(_add_vehicle(model, network))

    customers = range(1, len(network.demand))
    for node in customers:
        model.addCons(quicksum(vehicle.amount[node] for vehicle in fleet) >= network.demand[node])
        visits = quicksum(vehicle.visits[node] for vehicle in fleet)
        model.addCons(network.min_visits[node] <= (visits <= network.max_visits[node]))
    all_visits = quicksum(vehicle.visits[node] for vehicle in fleet for node in customers)
    model.addCons(all_visits <= network.max_total_visits)

    for tail, head in np.argwhere(np.triu(network.usable | network.usable.T)).tolist():
        if tail:
            either = [vehicle.drives.get(arc, 0) for vehicle in fleet for arc in ((tail, head), (head, tail))]
            model.addCons(quicksum(either) <= 1)
    for node in np.flatnonzero(synchronised(network)).tolist():
        first = model.addVar()
        for vehicle in fleet:
            model.addCons((vehicle.start[node] - first <= network.span[node] / network.time_scale) >= 0)
    return fleet


def _add_vehicle(model: Model, network: Network) -> _Vehicle:
    customers = range(1, len(network.demand))
    earliest, latest, travel = (
        times / network.time_scale for times in (network.earliest, network.latest, network.travel)
    )
    start = {node: model.addVar(lb=earliest[node], ub=latest[node]) for node in customers}
    departure = model.addVar(lb=earliest[0], ub=latest[0], obj=-network.time_cost * network.time_scale)
    back = model.addVar(lb=earliest[0], ub=latest[0], obj=network.time_cost * network.time_scale)
    model.addCons(departure <= back)

    drives, leaving, arriving = {}, defaultdict(list), defaultdict(list)
    rank: dict[int, Variable] = defaultdict(lambda: model.addVar(ub=len(customers)))
    for tail, head in np.argwhere(network.usable).tolist():
        cost = network.arc_cost[tail, head] + (0 if tail else network.vehicle_cost)
        driven = drives[tail, head] = model.addVar(vtype="B", obj=cost)
        leaving[tail].append(driven)
        arriving[head].append(driven)
        slack = max(0, latest[tail] + travel[tail, head] - earliest[head])
        model.addCons(start.get(tail, departure) + travel[tail, head] - start.get(head, back) <= slack * (1 - driven))
        if tail and head and travel[tail, head] < 0.01:  # Start times cannot forbid a cycle that takes no time.
            model.addCons(rank[tail] + 1 - rank[head] <= (len(customers) + 1) * (1 - driven))

    visits = {node: quicksum(leaving[node]) for node in (0, *customers)}
    amount = {node: model.addVar() for node in customers}
    for node in (0, *customers):
        model.addCons(visits[node] == quicksum(arriving[node]))
        model.addCons(visits[node] <= 1)
    for node in customers:
        model.addCons(amount[node] <= min(network.demand[node], network.capacity) * visits[node])
    model.addCons(quicksum(amount.values()) <= network.capacity)
    return _Vehicle(drives, visits, start, amount)


def _tour(model: Model, vehicle: _Vehicle) -> Tour:
    successor = dict(arc for arc, driven in vehicle.drives.items() if model.getVal(driven) > 0.5)
    tour, node = [], successor.get(0, 0)
    while node:
        tour.append(node)
        node = successor[node]
    return tuple(tour)
