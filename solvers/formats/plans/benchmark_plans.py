"""Plans as the tools of the 12th DIMACS challenge (split deliveries) and of CVRPLIB read them.

Both number the customers, know no closure, and state the routing cost whatever the objective was.
"""

import logging
from collections import Counter
from itertools import groupby, pairwise

from solvers.errors import InputError, listed, number
from solvers.formats.plans.numbering import known_numbers, numbers_in_order
from solvers.parts.residual.completion import complete
from solvers.problem.checker import check
from solvers.problem.instance import Instance
from solvers.problem.outline import Outline, Stop, Trip
from solvers.problem.plan import Plan, Route
from solvers.problem.policy import Policy
from solvers.problem.shortcuts import SLACK, Walk, length, plan_walks, shortcuts, shortest_way
from solvers.system.processor import processor_name

_Call = tuple[int, float]
"""A node, and what is delivered there."""

log = logging.getLogger(__name__)


def format_dimacs(instance: Instance, plan: Plan, seconds: float) -> str:
    """Write the routes, the cost, the processor and the time. A shortcut becomes stops that deliver 0."""
    _require_no_orders(plan, "DIMACS")
    direct, walks = instance.without_closure, plan_walks(instance, plan)
    calls = [_expanded(instance, direct, route, walk) for route, walk in zip(plan.routes, walks, strict=True)]
    # The depot ends a route in this format, so a shortcut through it starts another at the same routing cost.
    routes = [list(part) for each in calls for away, part in groupby(each, lambda call: call[0] != 0) if away]
    if len(routes) > len(calls):
        cause = f"A shortcut leads through the depot, so the DIMACS plan has {len(routes)} routes for {len(calls)}"
        if instance.vehicles is not None and len(routes) > instance.vehicles:
            raise InputError(f"{cause}, and the fleet has {instance.vehicles}. Solve with --no-closure.")
        log.warning("%s.", cause)
    numbers = _numbers(instance)
    lines = [
        f"Route {index}: 0 - " + "".join(f"{numbers[node]} ( {number(amount)} ) - " for node, amount in route) + "0"
        for index, route in enumerate(routes, start=1)
    ]
    cost = sum(length(instance.distance, walk) for walk in walks)
    return "\n".join([*lines, number(round(cost, 7)), processor_name(), f"{seconds:.3f}", ""])


def format_cvrplib(instance: Instance, plan: Plan) -> str:
    """Write the routes and their cost on the direct arcs: a customer appears once, so no shortcut can be spelt out."""
    _require_no_orders(plan, "CVRPLIB")
    visits = Counter(visit.customer for route in plan.routes for visit in route.visits)
    if split := [customer for customer, count in visits.items() if count > 1]:
        raise InputError(
            f"A CVRPLIB plan visits each customer once, and this one splits {listed(split)}. "
            "Solve with --policy vrptw, or use the format dimacs."
        )
    walks = plan_walks(instance, plan)
    found = shortcuts(instance, walks)
    if found.arcs:
        _require_on_time(instance.without_closure, plan)
        log.warning(
            "A CVRPLIB plan cannot take closure's shortcuts, so the file states the cost on the direct arcs, %s. "
            "Solving with --no-closure may find a cheaper plan there.",
            number(found.direct_cost),
        )
    numbers = _numbers(instance)
    lines = [
        f"Route #{index}: " + " ".join(numbers[node] for node in walk[1:-1])
        for index, walk in enumerate(walks, start=1)
    ]
    return "\n".join([*lines, f"Cost {number(found.direct_cost)}", ""])


def _expanded(instance: Instance, direct: Instance, route: Route, walk: Walk) -> list[_Call]:
    calls: list[_Call] = []
    for (tail, head), amount in zip(pairwise(walk), [*(visit.quantity for visit in route.visits), 0.0], strict=True):
        via = shortest_way(direct.distance, instance.distance, tail, head)
        if length(instance.travel_time, [tail, *via, head]) > instance.travel_time[tail, head] + SLACK:
            start, end = (f"customer {instance.customers[at - 1].id}" if at else "the depot" for at in (tail, head))
            raise InputError(
                f"The shortest way from {start} to {end} is not the fastest, and a DIMACS plan can take only one. "
                "Solve with --no-closure."
            )
        calls += [*((node, 0.0) for node in via), (head, amount)]
    return calls


def _numbers(instance: Instance) -> list[str]:
    """Return each node's number, counting from the depot's 0."""
    if (numbers := known_numbers(instance)) is None:
        log.warning("The plan numbers the customers with a demand from 1, in their order and not by their ids.")
    return ["0", *(numbers or numbers_in_order(instance))]


def _require_no_orders(plan: Plan, name: str) -> None:
    if any(visit.order for route in plan.routes for visit in route.visits):
        raise InputError(f"A {name} plan cannot name the bundle that a visit brings. Leave out the plan format.")


def _require_on_time(direct: Instance, plan: Plan) -> None:
    trips = (Trip(tuple(Stop(visit.customer, visit.quantity) for visit in route.visits)) for route in plan.routes)
    if faults := check(direct, complete(direct, Outline(tuple(trips)), Policy())).violations:
        raise InputError(
            f"A CVRPLIB plan cannot take closure's shortcuts, and this one needs them. Without them: {faults[0]} "
            "Solve with --no-closure."
        )
