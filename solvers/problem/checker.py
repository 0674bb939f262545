"""The independent check of a plan.

It works from the instance alone, in the user's units, and shares no logic with any solver.
Every comparison is written so that a NaN breaks the rule.

Each limit may be missed by the tolerance, but those misses do not add up. A visit that is stated a hair before the
vehicle can be there starts when it is there, and a customer's quantities are loaded so as to meet its demand exactly.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from solvers.errors import InputError, listed, number
from solvers.problem.allowed_orders import AllowedOrders, allowed_orders, order_of, with_order_names
from solvers.problem.clock import exact_time_of_day
from solvers.problem.instance import Customer, Instance
from solvers.problem.objective import Objective
from solvers.problem.orders import Order
from solvers.problem.plan import Plan, Route, Visit
from solvers.problem.policy import Policy
from solvers.problem.tolerance import TOLERANCE, time_tolerance


@dataclass(frozen=True)
class Verdict:
    """A plan's costs, recomputed, and a sentence for each rule that it breaks."""

    violations: tuple[str, ...]
    objective: float
    routing_cost: float
    duration: float

    @property
    def valid(self) -> bool:
        return not self.violations


def check(
    instance: Instance, plan: Plan, policy: Policy | str = "sdvrptw", objective: Objective | str = "I"
) -> Verdict:
    """Test a plan against every rule of the instance and the policy, and price it."""
    policy = Policy.named(policy) if isinstance(policy, str) else policy
    objective = Objective.named(objective) if isinstance(objective, str) else objective
    if policy.extra_visits_pct is not None:
        raise InputError(
            f"The policy {policy.name} depends on the sdvrptw plan. To check a plan against it, "
            "give the limit on total visits instead."
        )
    nodes = {str(customer.id): node for node, customer in enumerate(instance.customers, start=1)}
    received: dict[str, list[Visit]] = defaultdict(list)
    violations: list[str] = []
    routing_cost = duration = penalties = 0.0

    allowed = allowed_orders(instance, policy)
    named = with_order_names(allowed, (route.visits for route in plan.routes))
    for visit in chain.from_iterable(named):
        received[str(visit.customer)].append(visit)
    true_shares = {str(each.id): _true_share(each, received[str(each.id)]) for each in instance.customers}
    starts: dict[str, list[float]] = defaultdict(list)
    drives: dict[Route, _Drive] = {}  # A large demand takes thousands of like routes.
    for position, route in enumerate(map(Route, (each.departure for each in plan.routes), named), start=1):
        drive = drives[route] = drives.get(route) or _drive(instance, route, nodes, allowed)
        load = math.fsum(visit.quantity * true_shares.get(str(visit.customer), 1) for visit in route.visits)
        violations += [f"Route {position} {fault}." for fault in drive.faults]
        if not _at_most(load, instance.capacity):
            violations.append(
                f"Route {position} carries {number(load)}, above the capacity of {number(instance.capacity)}."
            )
        routing_cost += drive.length
        duration += drive.duration
        for name, start in drive.starts:
            starts[name].append(start)

    for customer in instance.customers:
        visits = received[str(customer.id)]
        faults = list(_service_faults(instance, policy, customer, visits, starts[str(customer.id)]))
        if allowed:
            faults += _order_faults(allowed[str(customer.id)], visits)
        violations += [f"Customer {customer.id} {fault}." for fault in faults]
        penalties += len(visits) * (objective.visit_penalty + customer.visit_penalty)

    if instance.vehicles is not None and len(plan.routes) > instance.vehicles:
        violations.append(f"The plan uses {len(plan.routes)} vehicles, but the fleet has {instance.vehicles}.")
    if policy.max_total_visits is not None and plan.total_visits > policy.max_total_visits:
        violations.append(
            f"The plan makes {plan.total_visits} visits in all, but the limit is {policy.max_total_visits}."
        )
    total = routing_cost + objective.time_cost * duration + objective.vehicle_cost * len(plan.routes)
    return Verdict(tuple(violations), round(total + penalties, 7), round(routing_cost, 7), round(duration, 7))


def _true_share(customer: Customer, visits: list[Visit]) -> float:
    """Return the factor that makes a customer's quantities add up to its demand, if they do so within the tolerance."""
    delivered = math.fsum(visit.quantity for visit in visits)
    return customer.demand / delivered if delivered > 0 and _are_equal(delivered, customer.demand) else 1.0


class _Drive(NamedTuple):
    """What following one route shows. Each fault completes a sentence that begins with the route."""

    faults: list[str]
    length: float
    duration: float
    starts: list[tuple[str, float]]
    """Each customer, and when its service truly starts."""


def _drive(instance: Instance, route: Route, nodes: dict[str, int], allowed: AllowedOrders) -> _Drive:
    """Follow a route. Its clock counts from the departure, where small numbers keep their decimals."""
    when, departure = exact_time_of_day if instance.clock else number, route.departure
    faults, starts = [] if route.visits else ["visits nobody"], []
    if not _in_time(instance.depot.earliest, departure):
        faults.append(f"leaves at {when(departure)}, before the depot opens at {when(instance.depot.earliest)}")
    here, length, stated_clock, clock = 0, 0.0, departure + instance.depot.service, float(instance.depot.service)
    for visit in route.visits:
        node = nodes.get(str(visit.customer))
        if node is None:
            faults.append(f"visits customer {visit.customer}, who is not in the instance")
            continue
        customer, trip = instance.customers[node - 1], float(instance.travel_time[here, node])
        is_possible = _in_time(stated_clock + trip, visit.start)
        # Waiting that is shorter than a timestamp can show is none.
        waits = visit.start - departure - (clock + trip) > math.ulp(visit.start)
        clock = visit.start - departure if waits or not is_possible else clock + trip
        serves = f"serves customer {customer.id} at {when(visit.start)}"
        if not visit.quantity > 0:
            faults.append(
                f"delivers {number(visit.quantity)} to customer {customer.id}, but a visit must deliver something"
            )
        if not is_possible:
            faults.append(f"{serves}, but cannot arrive before {when(stated_clock + trip)}")
        if not (_in_time(customer.earliest, departure + clock) and _in_time(departure + clock, customer.latest)):
            faults.append(f"{serves}, outside the window from {when(customer.earliest)} to {when(customer.latest)}")
        starts.append((str(customer.id), departure + clock))
        service = (order_of(allowed, visit) or customer).service
        here, length = node, length + float(instance.distance[here, node])
        stated_clock, clock = visit.start + service, clock + service

    visits_to = Counter(str(visit.customer) for visit in route.visits)
    faults += [
        f"brings customer {name} more than one bundle" for name in visits_to if visits_to[name] > 1 and name in allowed
    ]
    clock += float(instance.travel_time[here, 0])
    if not _in_time(departure + clock, instance.depot.latest):
        faults.append(f"is back at {when(departure + clock)}, after the depot closes at {when(instance.depot.latest)}")
    if instance.max_duration is not None and not _in_time(departure + clock, departure + instance.max_duration):
        faults.append(f"takes {number(round(clock, 7))}, but a route may take {number(instance.max_duration)}")
    return _Drive(faults, length + float(instance.distance[here, 0]), clock, starts)


def _service_faults(
    instance: Instance, policy: Policy, customer: Customer, visits: list[Visit], starts: list[float]
) -> Iterator[str]:
    """Yield how a customer's visits miss its demand, its limit on visits or its span."""
    delivered = math.fsum(visit.quantity for visit in visits)
    if not _are_equal(delivered, customer.demand):
        yield f"receives {number(delivered)}, but the demand is {number(customer.demand)}"

    fewest = instance.loads(customer.demand) if policy.fewest_visits else None
    limits = [limit for limit in (policy.max_visits, customer.max_visits, fewest) if limit is not None]
    if limits and len(visits) > min(limits):
        yield f"is visited {len(visits)} times, but the limit is {min(limits)}"

    spans = [span for span in (policy.max_span, customer.max_span) if span is not None]
    if spans and starts and not _in_time(max(starts), min(starts) + min(spans)):
        yield (f"has visits {number(max(starts) - min(starts))} apart, but the span allowed is {number(min(spans))}")


def _order_faults(own_orders: dict[str, Order], visits: list[Visit]) -> Iterator[str]:
    """Yield how a customer's visits fail to be bundles that deliver each of its items exactly once."""
    if not all(visit.order for visit in visits):
        yield "has visits that match no combination of its bundles"
        return
    received: Counter[str] = Counter()
    for visit in visits:
        if (order := own_orders.get(visit.order or "")) is None:
            yield f'has no bundle "{visit.order}". Its bundles are {listed(own_orders)}'
            return
        received.update(order.items)
        if not _are_equal(visit.quantity, order.size):
            yield f'receives {number(visit.quantity)} as the bundle "{order.name}", whose size is {number(order.size)}'
    items = sorted({item for order in own_orders.values() for item in order.items}, key=lambda item: (len(item), item))
    if missing := [item for item in items if not received[item]]:
        yield f"does not receive the items {listed(missing)}"
    if repeated := [item for item in items if received[item] > 1]:
        yield f"receives the items {listed(repeated)} more than once"


def _at_most(load: float, limit: float) -> bool:
    return math.isfinite(load) and load <= limit + TOLERANCE


def _are_equal(load: float, other: float) -> bool:
    return abs(load - other) <= TOLERANCE + 4 * math.ulp(other)


def _in_time(time: float, limit: float) -> bool:
    return math.isfinite(time) and time <= limit + time_tolerance(time)
