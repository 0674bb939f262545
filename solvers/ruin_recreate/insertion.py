"""Serving one customer by the cheapest set of up to three new visits."""

from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Ints, Records
from solvers.kernels import inner
from solvers.problem.network import Network
from solvers.ruin_recreate.draft import (
    Draft,
    IndexSet,
    Stretch,
    add,
    clear,
    deliver,
    index_set,
    insert_visit,
    joined,
    members,
    position_of,
    remove_visit,
    retime,
    stretch,
)
from solvers.ruin_recreate.room import Linked, linked_routes, make_room, room_on

_NEAR = 40
_BLINK = 0.02
"""The chance of overlooking a position, which keeps insertion from repeating itself."""
_MOST_OPTIONS = 8
_NEW_ROUTE = -1

_OPTION = np.dtype(
    [
        ("route", np.int64),
        ("position", np.int64),
        ("cost", np.float64),
        ("room", np.int64),
        ("earliest", np.int64),  # When service can start.
        ("latest", np.int64),
        ("free_from", np.int64),  # When it can start without making the route last longer.
        ("free_until", np.int64),
    ]
)


class Workspace(NamedTuple):
    neighbours: Ints
    """By customer: all customers, itself and then the nearest first."""
    near_routes: IndexSet
    options: Records
    """The cheapest ways to add a visit, in order of cost, and one spare record."""
    chosen: Ints
    linked: Linked


def workspace(network: Network) -> Workspace:
    apart = (network.arc_cost + network.arc_cost.T)[:, 1:]
    np.fill_diagonal(apart[1:], -1)
    return Workspace(
        neighbours=np.argsort(apart, axis=1, kind="stable") + 1,
        near_routes=index_set(network.max_vehicles),
        options=np.zeros(_MOST_OPTIONS + 1, _OPTION),
        chosen=np.zeros(3, np.int64),
        linked=linked_routes(network),
    )


@inner
def serve(network: Network, draft: Draft, work: Workspace, node: int, fleet: int, may_split: bool) -> None:
    """Deliver a customer's missing demand, or as much of it as the rules and the fleet allow."""
    customer = draft.customers[node]
    while customer.missing:
        spare = draft.totals[0].spare_visits if may_split else 0
        allowed = max(network.min_visits[node], customer.visits) + spare
        allowed = min(allowed, network.max_visits[node], draft.routes_of.shape[1]) - customer.visits
        if allowed <= 0:
            return
        # Of a demand above the capacity, the part that does not fill a vehicle goes first.
        later = (customer.missing - 1) // network.capacity
        wanted = customer.missing - later * network.capacity
        options = _list_options(network, draft, work, node, wanted, fleet)
        if not options:
            return
        count = _choose(network, work, node, options, wanted, allowed - later)
        before = customer.missing
        _insert_chosen(network, draft, work, node, count)
        if customer.missing == before:
            return


@inner
def _list_options(network: Network, draft: Draft, work: Workspace, node: int, wanted: int, fleet: int) -> int:
    """List the cheapest visit on each nearby route, up to the first that has room for all that is wanted."""
    count, ceiling, spare = 0, np.inf, work.options[_MOST_OPTIONS]
    depot = (0, network.earliest[0], network.latest[0])
    if draft.totals[0].vehicles < fleet:
        spare.route, spare.room, spare.cost = _NEW_ROUTE, network.capacity, np.inf
        detour = network.vehicle_cost + network.arc_cost[0, node] + network.arc_cost[node, 0]
        _try_position(network, draft, spare, node, 1, 0, depot, 0, depot, detour)
        if spare.cost < np.inf:
            count, ceiling = _file(work.options, count, wanted), spare.cost

    clear(work.near_routes)
    for neighbour in work.neighbours[node, 1 : _NEAR if count and not network.vehicle_cost else len(work.neighbours)]:
        for visit in range(draft.customers[neighbour].visits):
            add(work.near_routes, draft.routes_of[neighbour, visit])
    for route in members(work.near_routes):
        spare.route, spare.cost = route, ceiling
        if draft.routes[route].size + 2 == draft.stops.shape[1]:
            continue
        if draft.customers[node].visits and position_of(draft, route, node):
            continue
        _best_position(network, draft, spare, node)
        if spare.cost < ceiling:
            spare.room = network.capacity - draft.routes[route].load
            if spare.room < wanted:
                spare.room = room_on(network, draft, work.linked, route, node)
            if spare.room >= wanted:
                ceiling = spare.cost
            if spare.room > 0:
                count = _file(work.options, count, wanted)
    return count


@inner
def _best_position(network: Network, draft: Draft, option: Any, node: int) -> None:
    """Point an option at the cheapest position on its route, if one costs less than the option says."""
    stops, size = draft.stops[option.route], draft.routes[option.route].size
    time_cost = network.time_cost * stops[size + 1].head.duration
    for position in range(1, size + 2):
        before, after = stops[position - 1], stops[position]
        detour = network.arc_cost[before.node, node] + network.arc_cost[node, after.node]
        detour -= network.arc_cost[before.node, after.node]
        if detour < option.cost and np.random.random() > _BLINK:
            head, tail = stretch(before.head), stretch(after.tail)
            _try_position(
                network,
                draft,
                option,
                node,
                position,
                before.node,
                head,
                after.node,
                tail,
                detour - time_cost,
            )


@inner
def _try_position(
    network: Network,
    draft: Draft,
    option: Any,
    node: int,
    position: int,
    before: int,
    head: Stretch,
    after: int,
    tail: Stretch,
    cost: float,
) -> None:
    """Take a position if it meets the windows and is cheaper. `cost` lacks only the route's new duration."""
    customer, there, onward = draft.customers[node], network.travel[before, node], network.travel[node, after]
    (head_duration, head_earliest, _), (tail_duration, _, tail_latest) = head, tail
    earliest = max(head_earliest + head_duration + there, customer.earliest)
    latest = min(tail_latest - onward, customer.latest)
    if earliest > latest:
        return
    duration, first, last = joined(joined(head, there, (0, customer.earliest, customer.latest)), onward, tail)
    cost += network.time_cost * duration
    if cost < option.cost:
        option.position, option.cost, option.earliest, option.latest = position, cost, earliest, latest
        option.free_from = max(earliest, first + head_duration + there) if network.time_cost else earliest
        option.free_until = min(latest, last + duration - tail_duration - onward) if network.time_cost else latest


@inner
def _file(options: Records, count: int, wanted: int) -> int:
    """Sort the spare record into the list. The last place is kept for an option with room for everything."""
    spare = options[_MOST_OPTIONS]
    if spare.room >= wanted:
        while count and options[count - 1].cost >= spare.cost:
            count -= 1
    place = count
    if count == _MOST_OPTIONS:
        place = count - 1
        if spare.room < wanted <= options[place].room:
            place -= 1
        if spare.room < wanted and spare.cost >= options[place].cost:
            return count
    while place and options[place - 1].cost > spare.cost:
        options[place] = options[place - 1]
        place -= 1
    options[place] = spare
    return min(count + 1, _MOST_OPTIONS)


@inner
def _choose(network: Network, work: Workspace, node: int, options: int, wanted: int, allowed: int) -> int:
    """Choose the cheapest options that have room together, or else the roomiest one. Return how many."""
    best, count = np.inf, 1
    work.chosen[0] = 0
    for first in range(options):
        one = work.options[first]
        if one.room >= wanted:
            if one.cost < best:
                best, count, work.chosen[0] = one.cost, 1, first
            continue
        if best == np.inf and one.room > work.options[work.chosen[0]].room:
            work.chosen[0] = first
        for second in range(first + 1, options if allowed > 1 else 0):
            two = work.options[second]
            enough = one.room + two.room >= wanted
            for third in range(second, second + 1) if enough else range(second + 1, options if allowed > 2 else 0):
                three = work.options[third]
                if (
                    two.room >= wanted
                    or three.room >= wanted
                    or not (enough or one.room + two.room + three.room >= wanted)
                ):
                    continue
                cost = one.cost + two.cost + (0.0 if enough else three.cost)
                cost += _meeting_cost(network, node, one, two, three)
                if cost < best:
                    best, count = cost, 2 if enough else 3
                    work.chosen[0], work.chosen[1], work.chosen[2] = first, second, third
    return count


@inner
def _meeting_cost(network: Network, node: int, one: Any, two: Any, three: Any) -> float:
    """Estimate the cost of the waiting that keeps three visits within the customer's span."""
    if max(one.earliest, two.earliest, three.earliest) - min(one.latest, two.latest, three.latest) > network.span[node]:
        return np.inf
    apart = max(one.free_from, two.free_from, three.free_from) - min(one.free_until, two.free_until, three.free_until)
    return float(network.time_cost * max(0, apart - network.span[node]))


@inner
def _insert_chosen(network: Network, draft: Draft, work: Workspace, node: int, count: int) -> None:
    customer = draft.customers[node]
    if count > 1 or work.options[work.chosen[0]].room < customer.missing or customer.visits:
        _narrow_window(network, draft, work, node, count)
    for index in work.chosen[:count]:
        option = work.options[index]
        if option.route == _NEW_ROUTE:
            option.route = 0
            while draft.routes[option.route].size:
                option.route += 1
        insert_visit(network, draft, option.route, option.position, node)
    for index in work.chosen[:count]:
        option = work.options[index]
        amount = make_room(network, draft, work.linked, option.route, node, min(customer.missing, network.capacity))
        deliver(draft, option.route, option.position, amount)
    for route in members(draft.changed_routes):
        for position in range(draft.routes[route].size, 0, -1):
            if draft.stops[route, position].amount == 0:
                remove_visit(network, draft, route, position)


@inner
def _narrow_window(network: Network, draft: Draft, work: Workspace, node: int, count: int) -> None:
    """Narrow a customer's window to its span, at a random time that suits the chosen visits."""
    customer, span = draft.customers[node], network.span[node]
    if customer.latest - customer.earliest <= span:
        return
    low, high = customer.earliest, customer.latest - span
    free_low, free_high = low, high
    for index in work.chosen[:count]:
        option = work.options[index]
        low, high = max(low, option.earliest - span), min(high, option.latest)
        free_low, free_high = max(free_low, option.free_from - span), min(free_high, option.free_until)
    opens = free_low + int((free_high - free_low) * min(1.0, max(0.0, 1.5 * np.random.random() - 0.25)))
    customer.earliest = min(max(opens, low), high)
    customer.latest = customer.earliest + span
    for route in draft.routes_of[node, : customer.visits]:
        retime(network, draft, route)


@inner
def reschedule(network: Network, draft: Draft, work: Workspace, node: int) -> None:
    """Choose a split customer's narrowed window again, to suit its routes as they are now."""
    customer = draft.customers[node]
    if customer.visits > len(work.chosen):
        return
    customer.earliest, customer.latest = network.earliest[node], network.latest[node]
    add(draft.changed_customers, node)
    for visit in range(customer.visits):
        route, option = draft.routes_of[node, visit], work.options[visit]
        position = position_of(draft, route, node)
        before, after = draft.stops[route, position - 1], draft.stops[route, position + 1]
        work.chosen[visit], option.cost = visit, np.inf
        head, tail = stretch(before.head), stretch(after.tail)
        _try_position(network, draft, option, node, position, before.node, head, after.node, tail, 0.0)
    if customer.visits > 1:
        _narrow_window(network, draft, work, node, customer.visits)
    else:
        retime(network, draft, draft.routes_of[node, 0])
