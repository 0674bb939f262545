"""Dividing a search into cases that an exact method can prove safely."""

import math
from collections.abc import Iterator

from solvers.exact.bounds import dearest_plan, simple_bound
from solvers.problem.network import vehicles_dominate
from solvers.search import Search, SubSearch


def provable_cases(search: Search) -> Iterator[Search]:
    """Yield searches that together settle this one, stopping at the first that is left unproved.

    In each, the distances are metric unless nobody can be split at will, and no cost dwarfs the others.
    """
    search.raise_bound(simple_bound(search.relaxation))
    if search.over:
        return
    if not search.network.metric and search.network.splittable:
        # The models rest on the triangle inequality, so they prove the shortest-path relaxation.
        # Its optimum is a bound, and its plan is optimal if that costs no more on the real distances.
        search = SubSearch(search, search.relaxation)
    network = search.network
    if not vehicles_dominate(network):
        yield search
        return

    # Fewest vehicles first, so that their cost never meets a solver's tolerance.
    for vehicles in range(network.min_vehicles, network.max_vehicles + 1):
        fleet_cost = vehicles * network.vehicle_cost
        search.raise_bound(fleet_cost)
        if search.over:
            return
        fixed = network._replace(min_vehicles=vehicles, max_vehicles=vehicles, vehicle_cost=0.0)
        if search.bound > fleet_cost + dearest_plan(fixed) and vehicles < network.max_vehicles:
            continue
        larger = fleet_cost + network.vehicle_cost if vehicles < network.max_vehicles else math.inf
        case = SubSearch(search, fixed, offset=fleet_cost, elsewhere=larger)
        yield case
        if not case.proved:
            return
