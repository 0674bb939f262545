"""Making room on a route by handing its split customers' load on to other routes."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Records
from solvers.kernels import inner
from solvers.problem.network import Network
from solvers.ruin_recreate.draft import Draft, IndexSet, add, clear, deliver, index_set, members, position_of

_MOST_LINKED = 12

_LINK = np.dtype(
    [
        ("giver", np.int64),  # The index of the route that hands load to this one.
        ("given_at", np.int64),  # The shared customer's position on that route.
        ("room", np.int64),
    ]
)


class Linked(NamedTuple):
    """A tree of routes that share customers, rooted at the one that needs room."""

    routes: IndexSet
    links: Records


def linked_routes(network: Network) -> Linked:
    return Linked(index_set(network.max_vehicles), np.zeros(_MOST_LINKED, _LINK))


@inner
def room_on(network: Network, draft: Draft, linked: Linked, route: int, node: int) -> int:
    """Estimate how much more a route can bring a customer once load is handed on."""
    _explore(network, draft, linked, route, node)
    for index in range(linked.routes.size[0] - 1, 0, -1):
        link = linked.links[index]
        shared = draft.stops[linked.routes.members[link.giver], link.given_at]
        linked.links[link.giver].room += min(link.room, shared.amount)
    return int(linked.links[0].room)


@inner
def make_room(network: Network, draft: Draft, linked: Linked, route: int, node: int, wanted: int) -> int:
    """Hand load on until a route has the wanted room, or all it can get, and return how much that is."""
    if network.capacity - draft.routes[route].load < wanted:
        _explore(network, draft, linked, route, node)
        for index in range(1, linked.routes.size[0]):
            lacking = wanted - network.capacity + draft.routes[route].load
            _hand_on(draft, linked, index, min(lacking, linked.links[index].room))
    return int(min(wanted, network.capacity - draft.routes[route].load))


@inner
def _explore(network: Network, draft: Draft, linked: Linked, root: int, node: int) -> None:
    """Find, breadth first, the routes that can take load from the root other than through `node`."""
    clear(linked.routes)
    add(linked.routes, root)
    linked.links[0].room = network.capacity - draft.routes[root].load
    giver = 0
    while giver < linked.routes.size[0]:
        route = linked.routes.members[giver]
        for position in range(1, draft.routes[route].size + 1):
            shared = draft.stops[route, position].node
            if draft.customers[shared].visits == 1 or shared == node:
                continue
            for taker in draft.routes_of[shared, : draft.customers[shared].visits]:
                if not linked.routes.contains[taker] and linked.routes.size[0] < _MOST_LINKED:
                    link = linked.links[linked.routes.size[0]]
                    link.giver, link.given_at = giver, position
                    link.room = network.capacity - draft.routes[taker].load
                    add(linked.routes, taker)
        giver += 1


@inner
def _hand_on(draft: Draft, linked: Linked, taker: int, amount: int) -> None:
    """Move up to an amount from the root to a route, along the customers between them."""
    routes, index = members(linked.routes), taker
    while index:
        link = linked.links[index]
        amount = min(amount, draft.stops[routes[link.giver], link.given_at].amount)
        index = link.giver
    index = taker
    while index and amount > 0:
        link = linked.links[index]
        shared = draft.stops[routes[link.giver], link.given_at].node
        deliver(draft, routes[link.giver], link.given_at, -amount)
        deliver(draft, routes[index], position_of(draft, routes[index], shared), amount)
        index = link.giver
