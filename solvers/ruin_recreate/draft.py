"""A plan under construction, as arrays that kernels change in place.

Each stop stores the stretch from the depot up to it (`head`) and from it back to the depot (`tail`),
so the windows and the duration after an insertion take constant time to work out.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Flags, Ints, Records
from solvers.kernels import inlined, inner
from solvers.problem.network import Network, least_deliveries

Stretch = tuple[int, int, int]
"""Consecutive stops: their least duration, and the earliest and latest start that achieve it."""

_STRETCH = np.dtype([("duration", np.int64), ("earliest", np.int64), ("latest", np.int64)])
_STOP = np.dtype([("node", np.int64), ("amount", np.int64), ("head", _STRETCH), ("tail", _STRETCH)])
_ROUTE = np.dtype([("size", np.int64), ("load", np.int64), ("late", np.int64), ("cost", np.float64)])
# A split customer's window is narrowed to its span, so that routes can be timed independently.
_CUSTOMER = np.dtype([("visits", np.int64), ("missing", np.int64), ("earliest", np.int64), ("latest", np.int64)])
_TOTALS = np.dtype([("cost", np.float64), ("vehicles", np.int64), ("spare_visits", np.int64), ("late", np.int64)])

_MOST_EXTRA_VISITS = 5


class IndexSet(NamedTuple):
    """Small whole numbers in order of arrival, which can be cleared in the time it took to add them."""

    members: Ints
    contains: Flags
    size: Ints


class Draft(NamedTuple):
    routes: Records
    stops: Records
    """By route and position. Positions 0 and size + 1 are the depot."""
    customers: Records
    routes_of: Ints
    """By customer: the routes that visit it."""
    totals: Records
    unserved: IndexSet
    """The customers whose demand is not yet met in full."""
    changed_routes: IndexSet
    changed_customers: IndexSet


def index_set(bound: int) -> IndexSet:
    return IndexSet(np.zeros(bound, np.int64), np.zeros(bound, np.bool_), np.zeros(1, np.int64))


def empty_draft(network: Network) -> Draft:
    nodes = len(network.demand)
    least = np.sort(least_deliveries(network.demand, network.capacity, network.max_visits))
    longest = int(np.searchsorted(least.cumsum(), network.capacity, side="right"))
    customers = np.zeros(nodes, _CUSTOMER)
    customers["missing"], customers["earliest"], customers["latest"] = (
        network.demand,
        network.earliest,
        network.latest,
    )
    draft = Draft(
        routes=np.zeros(network.max_vehicles, _ROUTE),
        stops=np.zeros((network.max_vehicles, longest + 2), _STOP),
        customers=customers,
        routes_of=np.zeros((nodes, network.min_visits.max() + _MOST_EXTRA_VISITS), np.int64),
        totals=np.zeros(1, _TOTALS),
        unserved=index_set(nodes),
        changed_routes=index_set(network.max_vehicles),
        changed_customers=index_set(nodes),
    )
    draft.totals["spare_visits"] = network.max_total_visits - network.min_visits.sum()
    draft.unserved.members[: nodes - 1] = range(1, nodes)
    draft.unserved.contains[1:], draft.unserved.size[0] = True, nodes - 1
    return draft


@inner
def add(indices: IndexSet, index: int) -> None:
    if not indices.contains[index]:
        indices.contains[index] = True
        indices.members[indices.size[0]] = index
        indices.size[0] += 1


@inlined
def members(indices: IndexSet) -> Ints:
    return indices.members[: indices.size[0]]


@inner
def clear(indices: IndexSet) -> None:
    for index in members(indices):
        indices.contains[index] = False
    indices.size[0] = 0


@inner
def stretch(record: Any) -> Stretch:
    return record.duration, record.earliest, record.latest


@inner
def joined(first: Stretch, travel: int, second: Stretch) -> Stretch:
    first_duration, first_earliest, first_latest = first
    second_duration, second_earliest, second_latest = second
    reach = first_duration + travel
    waiting = max(0, second_earliest - reach - first_latest)
    earliest = max(second_earliest - reach, first_earliest) - waiting
    return reach + waiting + second_duration, earliest, min(second_latest - reach, first_latest)


@inner
def position_of(draft: Draft, route: int, node: int) -> int:
    """Return where a route visits a customer, or 0 if it does not."""
    position: int = draft.routes[route].size
    while position and draft.stops[route, position].node != node:
        position -= 1
    return position


@inner
def deliver(draft: Draft, route: int, position: int, amount: int) -> None:
    """Change a visit's quantity by an amount."""
    stop = draft.stops[route, position]
    stop.amount += amount
    draft.routes[route].load += amount
    draft.customers[stop.node].missing -= amount
    add(draft.changed_routes, route)
    add(draft.changed_customers, stop.node)


@inner
def insert_visit(network: Network, draft: Draft, route: int, position: int, node: int) -> None:
    """Add a visit that delivers nothing yet."""
    stops, customer = draft.stops[route], draft.customers[node]
    for later in range(draft.routes[route].size + 1, position - 1, -1):
        stops[later + 1].node, stops[later + 1].amount = stops[later].node, stops[later].amount
    stops[position].node, stops[position].amount = node, 0
    draft.routes_of[node, customer.visits] = route
    customer.visits += 1
    draft.totals[0].spare_visits -= customer.visits > network.min_visits[node]
    draft.totals[0].vehicles += draft.routes[route].size == 0
    draft.routes[route].size += 1
    add(draft.changed_customers, node)
    retime(network, draft, route)


@inner
def remove_visit(network: Network, draft: Draft, route: int, position: int) -> None:
    stops = draft.stops[route]
    node = stops[position].node
    customer = draft.customers[node]
    deliver(draft, route, position, -stops[position].amount)
    for later in range(position, draft.routes[route].size + 1):
        stops[later].node, stops[later].amount = stops[later + 1].node, stops[later + 1].amount
    draft.totals[0].spare_visits += customer.visits > network.min_visits[node]
    customer.visits -= 1
    for visit in range(customer.visits):
        if draft.routes_of[node, visit] == route:
            draft.routes_of[node, visit] = draft.routes_of[node, customer.visits]
    draft.routes[route].size -= 1
    draft.totals[0].vehicles -= draft.routes[route].size == 0
    retime(network, draft, route)


@inner
def remove_customer(network: Network, draft: Draft, node: int) -> None:
    customer = draft.customers[node]
    while customer.visits:
        route = draft.routes_of[node, 0]
        remove_visit(network, draft, route, position_of(draft, route, node))
    customer.earliest, customer.latest = network.earliest[node], network.latest[node]
    add(draft.changed_customers, node)
    add(draft.unserved, node)


@inner
def retime(network: Network, draft: Draft, route: int) -> None:
    """Bring a route's stretches and cost, and the totals, up to date."""
    stops, summary = draft.stops[route], draft.routes[route]
    last = summary.size + 1
    head = tail = (0, network.earliest[0], network.latest[0])
    _store(stops[0].head, head)
    _store(stops[last].tail, tail)
    cost, late = 0.0, False
    for step in range(1, last + 1):
        before, node = stops[step - 1].node, stops[step].node
        customer = draft.customers[node]
        late |= head[0] + head[1] + network.travel[before, node] > customer.latest
        head = joined(head, network.travel[before, node], (0, customer.earliest, customer.latest))
        _store(stops[step].head, head)
        cost += network.arc_cost[before, node]

        node, after = stops[last - step].node, stops[last - step + 1].node
        customer = draft.customers[node]
        tail = joined((0, customer.earliest, customer.latest), network.travel[node, after], tail)
        _store(stops[last - step].tail, tail)
    cost = cost + network.vehicle_cost + network.time_cost * head[0] if summary.size else 0.0
    draft.totals[0].cost += cost - summary.cost
    draft.totals[0].late += late - summary.late
    summary.cost, summary.late = cost, late
    add(draft.changed_routes, route)


@inner
def _store(record: Any, value: Stretch) -> None:
    record.duration, record.earliest, record.latest = value


@inner
def copy_changes(changed: Draft, source: Draft, target: Draft) -> None:
    """Make two drafts equal again, given which of them has the changes."""
    for route in members(changed.changed_routes):
        target.routes[route] = source.routes[route]
        for position in range(source.routes[route].size + 2):
            target.stops[route, position] = source.stops[route, position]
    for node in members(changed.changed_customers):
        target.customers[node] = source.customers[node]
        for visit in range(source.customers[node].visits):
            target.routes_of[node, visit] = source.routes_of[node, visit]
    target.totals[0] = source.totals[0]
    clear(target.unserved)
    for node in members(source.unserved):
        add(target.unserved, node)
    clear(changed.changed_routes)
    clear(changed.changed_customers)
