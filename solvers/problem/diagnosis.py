"""Evident reasons why a problem has no plan, in the user's terms.

Each test is a necessary condition that takes no search: every customer can be reached within its window and a shift,
and the fleet and the limits on visits suffice for the demands. The tests read the network, which loses no plan, so one
that fails proves the problem infeasible. Passing all of them proves nothing.

A wrong unit is a likely cause, so a reason may end with a hint about units. A hint is a guess, and decides nothing.
"""

from statistics import median

import numpy as np

from solvers.arrays import Flags, Floats
from solvers.errors import listed, number
from solvers.problem.distances import shortest_paths
from solvers.problem.instance import Instance
from solvers.problem.network import Network, has_shifts, is_discrete
from solvers.problem.order_arrays import by_customer

_ABSURD_LOADS = 20
"""If a typical customer needs so many vehicles, its demand is probably not in the capacity's unit."""
_LONGEST_SHIFT_HOURS = 24
"""Where times are minutes, a limit on duration up to this was probably meant in hours."""


def evident_infeasibility(instance: Instance, network: Network) -> str | None:
    """Return why no plan can exist, or None if that takes a search to tell."""
    if reason := _evident_reason(instance, network):
        return f"{reason} {load_unit_hint(instance)}".strip()
    return None


def load_unit_hint(instance: Instance) -> str:
    """Return a sentence if the demands and the capacity seem to be in different units."""
    loads = median(customer.demand for customer in instance.customers) / instance.capacity
    if loads < _ABSURD_LOADS:
        return ""
    return f"A typical customer needs {loads:,.0f} vehicles. Is the capacity in the same unit as the demands?"


def _time_unit_hint(instance: Instance) -> str:
    """Return a sentence if another unit for the windows, the travel or the service would put everyone in reach."""
    if not (instance.speed or instance.clock or instance.times is not None):
        return ""
    opens, closes = np.array([(place.earliest, place.latest) for place in instance.places]).T
    service, driving = np.array([each.service for each in instance.customers]), instance.travel_time

    def in_reach(windows: float = 1, travel: float = 1, serving: float = 1) -> np.ndarray:
        start = np.maximum(windows * opens[0] + travel * driving[0, 1:], windows * opens[1:])
        back = start + serving * service + travel * driving[1:, 0]
        return np.asarray((start <= windows * closes[1:]) & (back <= windows * closes[0]))

    if not instance.clock and closes[np.isfinite(closes)].max(initial=0) <= 48 and in_reach(windows=60).all():
        return "The windows look like hours, but were read as minutes. Check the units: see --time-unit h."
    if 2 * in_reach().sum() > len(service):  # A wrong unit puts most customers out of reach, not a few.
        return ""
    if np.median(service) >= 120 and in_reach(serving=1 / 60, travel=1 if instance.times is None else 1 / 60).all():
        return "The service times look like seconds, but were read as minutes. Check the units: see --time-unit s."
    if instance.times is not None and in_reach(travel=1 / 60).all():
        return "The travel times look like seconds, but were read as minutes. Check the units: see --time-unit s."
    if instance.times is None and not instance.geographic and in_reach(travel=1 / 1000).all():
        remedy = "see --distance-unit m" if instance.speed else "see --speed and --distance-unit"
        return f"The trips take far too long, as if the distances were in metres. Check the units: {remedy}."
    return ""


def _shortest_routes(network: Network) -> Floats:
    """Return by node a duration that some route through it must take, in every plan.

    That is the round trip. With bundles, it includes the service of the slowest bundle that the customer cannot do
    without: the first, by rising service time, with which all of its items are covered.
    """
    travel, orders = network.travel.astype(float), network.orders
    if not network.metric and (travel[0] + travel[:, 0]).max() + orders.extra_service.max() > network.max_duration:
        travel = shortest_paths(travel)
    trips: Floats = np.append(0, (travel[0] + travel[:, 0])[1:])
    for node, own in enumerate(by_customer(orders) if is_discrete(network) else (), start=1):
        by_service = own[np.argsort(orders.extra_service[own])]
        held = np.bitwise_or.accumulate(orders.items[by_service])
        trips[node] += orders.extra_service[by_service[np.argmax(held == held[-1])]]
    return trips


def _evident_reason(instance: Instance, network: Network) -> str | None:
    def customers(flags: Flags) -> str:
        ids = [instance.customers[node - 1].id for node in np.flatnonzero(flags)]
        return f"customer{'s' if len(ids) > 1 else ''} {listed(ids, 25)}"

    capacity = number(instance.capacity)
    if (unreachable := network.earliest > network.latest).any():
        reason = f"No vehicle can reach {customers(unreachable)} in time and be back before the depot closes."
        return f"{reason} {_time_unit_hint(instance)}".strip()
    if has_shifts(network) and (too_far := (trips := _shortest_routes(network)) > network.max_duration).any():
        limit, needed = number(instance.max_duration or 0), number(round(trips.max() / network.time_scale, 2))
        in_hours = (instance.speed or instance.clock) and (instance.max_duration or 0) <= _LONGEST_SHIFT_HOURS
        return (
            f"No vehicle can serve {customers(too_far)} and be back within the {limit} that a route may take. "
            f"That needs {needed}." + f" The limit is in minutes: for hours, write {limit}h." * bool(in_hours)
        )
    if is_discrete(network) and (oversized := network.orders.size[: len(network.demand)] > network.capacity).any():
        return f"The items of {customers(oversized)} cannot all come in bundles that fit the capacity ({capacity})."
    if network.min_vehicles > network.max_vehicles:
        return (
            f"The total demand needs {network.min_vehicles} vehicles of capacity {capacity}, "
            f"but the fleet has {network.max_vehicles}."
        )
    if (too_large := network.min_visits > network.max_visits).any():
        if is_discrete(network):
            return f"The bundles of {customers(too_large)} that fit the capacity ({capacity}) take too many visits."
        return f"The demand of {customers(too_large)} exceeds the capacity ({capacity}) times the visits allowed."
    if network.min_visits.sum() > network.max_total_visits:
        return (
            f"The demands need {network.min_visits.sum()} visits in all, but the limit is {network.max_total_visits}."
        )
    return None
