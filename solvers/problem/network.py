"""A problem as solvers see it: arrays over nodes, with times and loads as whole numbers.

Node 0 is the depot. A network holds no names, so no solver can tell which instance it is given.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from solvers.arrays import Flags, Floats, Ints
from solvers.errors import InputError
from solvers.problem.distances import shortest_paths
from solvers.problem.instance import Instance
from solvers.problem.objective import Objective
from solvers.problem.policy import Policy

Tour = tuple[int, ...]
"""The customers of one route, in order, without quantities or times."""
Tours = tuple[Tour, ...]

_FINEST = 1_000_000
"""Data with more than six decimals is taken at six."""
_LARGEST = 2**50


class Network(NamedTuple):
    demand: Ints
    """In units of the greatest common divisor of all demands and the capacity."""
    capacity: int
    earliest: Ints
    latest: Ints
    """Windows on the start of service, narrowed to what the depot's opening hours allow."""
    travel: Ints
    """Time from the start of service at one node to arrival at another."""
    arc_cost: Floats
    """Routing cost, plus the penalty for visiting the arc's head."""
    usable: Flags
    """Arcs that a route can take."""
    min_visits: Ints
    max_visits: Ints
    span: Ints
    """Greatest time between a customer's service starts, at most the width of the window."""
    max_total_visits: int
    min_vehicles: int
    max_vehicles: int
    time_cost: float
    """Price of one unit of the network's time."""
    vehicle_cost: float
    cost_step: float
    """The costs of two plans are equal, or at least this far apart."""
    metric: bool
    """Whether costs and times meet the triangle inequality."""
    time_scale: int
    """Units of the network's time in one of the user's."""
    load_unit: float
    """The user's quantity in one unit of load."""


def build_network(instance: Instance, policy: Policy, objective: Objective, *, closed: bool = False) -> Network:
    """Scale a problem. `closed` takes shortest paths even where the instance does not: a relaxation."""
    customers = instance.customers
    distance = instance.distance
    metric = instance.closure or instance.rounding == "exact"
    shortest = distance if metric else shortest_paths(distance)
    if closed or np.array_equal(shortest, distance):
        distance, metric = shortest, True

    service = np.array([0.0, *(customer.service for customer in customers)])
    opens = np.array([instance.depot.earliest, *(customer.earliest for customer in customers)], dtype=float)
    closes = np.array([instance.depot.latest, *(customer.latest for customer in customers)], dtype=float)
    spans = np.array([0.0, *(_least(policy.max_span, customer.max_span) for customer in customers)])
    time_scale = _decimal_scale(distance, service, opens, closes, spans)

    # Late enough for any plan: no chain of waits and trips passes a customer twice.
    horizon = max(opens.max(), closes[np.isfinite(closes)].max(initial=0.0))
    horizon += (len(opens) + 1) * (distance.max() + service.max() + 1 / time_scale)
    if horizon * time_scale > _LARGEST:
        raise InputError("The instance's times or distances are too large. Give them in larger units.")
    closes = np.minimum(closes, np.ceil(horizon))

    def whole(times: Floats) -> Ints:
        return np.rint(times * time_scale).astype(np.int64)

    def with_service(lengths: Floats) -> Ints:
        # Rounding up keeps both the triangle inequality and every plan's arrival times valid.
        return np.ceil(lengths * time_scale - 1e-4).astype(np.int64) + whole(service)[:, None]

    travel = with_service(distance)
    quickest = travel if metric else with_service(shortest)
    earliest = np.maximum(whole(opens), whole(opens)[0] + quickest[0])
    latest = np.minimum(whole(closes), whole(closes)[0] - quickest[:, 0])

    demand, capacity, load_unit = _whole_loads(instance)
    min_visits = -(-demand // capacity)
    limits = [0, *(_least(policy.max_visits, customer.max_visits) for customer in customers)]
    # Some optimal plan delivers a whole unit or more at each visit, and needs no more vehicles
    # than direct trips would.
    most_vehicles = int(_least(instance.vehicles, int(min_visits.sum())))
    max_visits = np.minimum(limits, np.minimum(demand, most_vehicles)).astype(np.int64)
    if policy.fewest_visits:
        max_visits = np.minimum(max_visits, min_visits)
    max_total_visits = int(_least(policy.max_total_visits, int(max_visits.sum())))
    max_visits = np.minimum(max_visits, min_visits + max(0, max_total_visits - min_visits.sum()))

    least = least_deliveries(demand, capacity, max_visits)
    usable = (earliest[:, None] + travel <= latest) & (least[:, None] + least <= capacity)
    np.fill_diagonal(usable, False)
    penalties = np.array([0.0, *(objective.visit_penalty + customer.visit_penalty for customer in customers)])
    prices = [1 / _decimal_scale(distance, penalties), objective.vehicle_cost]
    return Network(
        demand=demand,
        capacity=capacity,
        earliest=earliest,
        latest=latest,
        travel=travel,
        arc_cost=distance + penalties,
        usable=usable,
        min_visits=min_visits,
        max_visits=max_visits,
        span=np.minimum(whole(np.minimum(spans, closes)), np.maximum(latest - earliest, 0)),
        max_total_visits=max_total_visits,
        min_vehicles=int(-(-demand.sum() // capacity)),
        max_vehicles=most_vehicles,
        time_cost=objective.time_cost / time_scale,
        vehicle_cost=float(objective.vehicle_cost),
        cost_step=_common_step([*map(_decimal, prices), _decimal(objective.time_cost) / time_scale]),
        metric=metric,
        time_scale=time_scale,
        load_unit=load_unit,
    )


def least_deliveries(demand: Ints, capacity: int, max_visits: Ints) -> Ints:
    """Return the smallest quantity that a visit to each node can bring: nothing at the depot."""
    least: Ints = np.minimum(demand, np.maximum(1, demand - np.maximum(max_visits - 1, 0) * capacity))
    return least


def synchronised(network: Network) -> Flags:
    """Return which customers may be split, with a span that their window does not already imply."""
    return (network.max_visits > 1) & (network.span < network.latest - network.earliest)


def driving_cost(network: Network) -> Floats:
    """Return each arc's cost with the time spent on it and, leaving the depot, the vehicle."""
    cost = network.arc_cost + network.time_cost * network.travel
    cost[0] += network.vehicle_cost
    return cost


def _whole_loads(instance: Instance) -> tuple[Ints, int, float]:
    demands = np.array([0.0, *(customer.demand for customer in instance.customers)])
    loads = np.append(demands, min(instance.capacity, math.ceil(demands.sum())))
    scale = _decimal_scale(loads)
    if loads.sum() * scale > _LARGEST or loads[1:].min() * scale < 0.5:
        raise InputError("The instance's quantities are too large or too small. Give them in other units.")
    whole = np.rint(loads * scale).astype(np.int64)
    divisor = int(np.gcd.reduce(whole))
    return whole[:-1] // divisor, int(whole[-1]) // divisor, divisor / scale


def _decimal_scale(*arrays: Floats) -> int:
    """Return the smallest power of ten that makes every finite value whole."""
    values = np.concatenate([array[np.isfinite(array)] for array in arrays])
    scale = 1
    while scale < _FINEST and np.abs(values - np.rint(values * scale) / scale).max() > 1e-8:
        scale *= 10
    return scale


def _decimal(value: float) -> Fraction:
    return Fraction(repr(float(value)))


def _common_step(prices: Iterable[Fraction]) -> float:
    return 1 / min(_FINEST, math.lcm(*(price.denominator for price in prices)))


def _least(*limits: float | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)
