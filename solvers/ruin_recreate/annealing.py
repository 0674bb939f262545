"""The annealing loop: ruin, recreate, then keep or undo."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.kernels import inner
from solvers.problem.network import Network
from solvers.ruin_recreate.draft import Draft, add, clear, copy_changes, members, position_of, remove_customer
from solvers.ruin_recreate.insertion import Workspace, reschedule, serve

_MEAN_REMOVED = 9
_LONGEST_STRING = 8


class Chain(NamedTuple):
    """The state of one run of annealing."""

    current: Draft
    trial: Draft
    work: Workspace
    pending: Ints
    priority: Floats
    absences: Floats
    """By customer: how often it was left unserved. Stubborn customers come to weigh more."""
    best_stops: Ints
    """The best complete draft's customers, with a 0 after each route and -1 at the end."""
    best_cost: Floats


@inner
def seed_kernels(seed: int) -> None:
    np.random.seed(seed)


@inner
def anneal(network: Network, chain: Chain, iterations: int, temperature: float, fleet: int, penalty: float) -> None:
    """Run iterations at one temperature, using at most `fleet` vehicles."""
    current, trial = chain.current, chain.trial
    for _ in range(iterations):
        _ruin(network, trial, chain.work, fleet)
        _recreate(network, chain, fleet)
        if not trial.totals[0].late:
            _reschedule_changed(network, trial, chain.work)
        threshold = _penalised_cost(network, chain, current, fleet, penalty) - temperature * np.log(np.random.random())
        if not trial.totals[0].late and _penalised_cost(network, chain, trial, fleet, penalty) < threshold:
            copy_changes(trial, trial, current)
            if not current.unserved.size[0] and current.totals[0].cost < chain.best_cost[0] - 1e-7:
                _record_best(chain)
        else:
            copy_changes(trial, current, trial)
        for node in members(current.unserved):
            chain.absences[node] += 1


@inner
def _penalised_cost(network: Network, chain: Chain, draft: Draft, fleet: int, penalty: float) -> float:
    if draft.totals[0].vehicles > fleet:
        return np.inf
    cost: float = draft.totals[0].cost - network.vehicle_cost * draft.totals[0].vehicles
    # An incomplete draft pays for the whole fleet, so leaving customers out never saves a vehicle.
    cost += network.vehicle_cost * (fleet if draft.unserved.size[0] else draft.totals[0].vehicles)
    for node in members(draft.unserved):
        share = 0.2 + draft.customers[node].missing / network.capacity
        cost += penalty * share * (1 + chain.absences[node] / 100)
    return cost


@inner
def _ruin(network: Network, draft: Draft, work: Workspace, fleet: int) -> None:
    """Remove strings of customers from the routes around a random one, and any route beyond the fleet."""
    for node in members(draft.unserved):
        remove_customer(network, draft, node)
    while draft.totals[0].vehicles > fleet:
        route = np.random.randint(0, len(draft.routes))
        while draft.routes[route].size:
            remove_customer(network, draft, draft.stops[route, 1].node)

    centre = np.random.randint(1, len(network.demand))
    if draft.unserved.size[0] and np.random.random() < 0.5:
        centre = draft.unserved.members[np.random.randint(0, draft.unserved.size[0])]
    target = draft.unserved.size[0] + 1 + int(np.random.random() * 2 * (_MEAN_REMOVED - 1))
    clear(work.near_routes)
    for node in work.neighbours[centre]:
        if draft.unserved.size[0] >= target:
            return
        if draft.customers[node].visits:
            route = draft.routes_of[node, np.random.randint(0, draft.customers[node].visits)]
            if not work.near_routes.contains[route]:
                add(work.near_routes, route)
                _remove_string(network, draft, route, position_of(draft, route, node))


@inner
def _remove_string(network: Network, draft: Draft, route: int, position: int) -> None:
    size = draft.routes[route].size
    length = 1 + np.random.randint(0, min(size, _LONGEST_STRING))
    first = np.random.randint(max(1, position - length + 1), min(position, size - length + 1) + 1)
    for _ in range(length):
        remove_customer(network, draft, draft.stops[route, first].node)


@inner
def _recreate(network: Network, chain: Chain, fleet: int) -> None:
    """Serve the removed customers in one of several orders."""
    draft, rule, count = chain.trial, np.random.random(), 0
    for node in members(draft.unserved):
        if rule < 0.45:
            chain.priority[node] = np.random.random()
        elif rule < 0.65:
            chain.priority[node] = network.demand[node] + np.random.random()
        elif rule < 0.85:
            chain.priority[node] = network.arc_cost[0, node]
        elif rule < 0.92:
            chain.priority[node] = -network.arc_cost[0, node]
        else:
            chain.priority[node] = network.earliest[node] - network.latest[node] + np.random.random()
        place = count
        while place and chain.priority[chain.pending[place - 1]] < chain.priority[node]:
            chain.pending[place] = chain.pending[place - 1]
            place -= 1
        chain.pending[place] = node
        count += 1

    clear(draft.unserved)
    split_chance = 1.0 if np.random.random() < 0.5 else np.random.random()
    for node in chain.pending[:count]:
        serve(network, draft, chain.work, node, fleet, np.random.random() < split_chance)
        if draft.customers[node].missing:
            add(draft.unserved, node)


@inner
def _reschedule_changed(network: Network, draft: Draft, work: Workspace) -> None:
    for route in members(draft.changed_routes):
        for position in range(1, draft.routes[route].size + 1):
            node = draft.stops[route, position].node
            customer = draft.customers[node]
            if customer.latest - customer.earliest < network.latest[node] - network.earliest[node]:
                reschedule(network, draft, work, node)


@inner
def _record_best(chain: Chain) -> None:
    draft, count = chain.current, 0
    for route in range(len(draft.routes)):
        if draft.routes[route].size:
            for position in range(1, draft.routes[route].size + 2):
                chain.best_stops[count] = draft.stops[route, position].node
                count += 1
    chain.best_stops[count] = -1
    chain.best_cost[0] = draft.totals[0].cost
