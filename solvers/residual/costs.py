"""What given tours cost under their best schedule."""

import math
from itertools import chain, pairwise

import numpy as np

from solvers.problem.network import Network, Tour, Tours, synchronised
from solvers.residual.schedule import best_schedule, least_waiting


def plan_cost(network: Network, tours: Tours) -> float:
    """Return the cost of tours, or infinity if they break a rule on time, visits or the fleet."""
    visits = np.bincount(list(chain.from_iterable(tours)), minlength=len(network.demand))
    if (
        len(tours) > network.max_vehicles
        or visits.sum() > network.max_total_visits
        or (visits > network.max_visits).any()
        or (waiting := total_waiting(network, tours)) is None
    ):
        return math.inf
    path = np.array([0, *chain.from_iterable((*tour, 0) for tour in tours)])
    arcs = path[:-1], path[1:]
    duration = int(network.travel[arcs].sum()) + waiting
    return math.fsum(network.arc_cost[arcs]) + network.vehicle_cost * len(tours) + network.time_cost * duration


def tour_cost(network: Network, tour: Tour) -> float:
    """Return the cost of a tour, apart from its waiting."""
    arcs = ((0, *tour), (*tour, 0))
    return float(network.vehicle_cost + network.arc_cost[arcs].sum() + network.time_cost * network.travel[arcs].sum())


def total_waiting(network: Network, tours: Tours) -> int | None:
    """Return the least waiting that meets all windows and spans, or None if none does."""
    visits = np.bincount(list(chain.from_iterable(tours)), minlength=len(network.demand))
    if not (synchronised(network) & (visits > 1)).any():
        waits = [least_waiting(network, tour) for tour in tours]
        return None if None in waits else sum(filter(None, waits))
    starts = best_schedule(network, tours)
    if starts is None:
        return None
    driving = sum(network.travel[arc] for tour in tours for arc in pairwise(tour))
    return int(sum(times[-1] - times[0] for times in starts) - driving)
