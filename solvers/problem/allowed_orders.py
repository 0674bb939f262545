"""The bundles that each customer can get under a policy, and which of them a plan's visits bring.

A bundle is an `Order` in the code. Another tool's plan may give only a visit's quantity, or not even that. The bundle's
name is then worked out from the rule that a customer's visits deliver each of its items exactly once.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from solvers.errors import InputError
from solvers.problem.instance import Instance
from solvers.problem.orders import Order, item_bits, scenario_orders
from solvers.problem.outline import Stop
from solvers.problem.plan import Visit
from solvers.problem.policy import Policy

AllowedOrders = dict[str, dict[str, Order]]
"""By customer's id, then by name. Empty where demands may be split at will."""
StopOrVisit = TypeVar("StopOrVisit", Stop, Visit)


def allowed_orders(instance: Instance, policy: Policy) -> AllowedOrders:
    """Return each customer's own bundles, or else the policy's, or else one for its whole demand."""
    if not (policy.orders or any(customer.orders for customer in instance.customers)):
        return {}
    return {
        str(each.id): {
            order.name: order for order in each.orders or scenario_orders(each.demand, each.service, policy.orders)
        }
        for each in instance.customers
    }


def order_of(allowed: AllowedOrders, visit: Stop | Visit) -> Order | None:
    """Return the bundle that a visit names, or None if it names none that its customer has."""
    return allowed.get(str(visit.customer), {}).get(visit.order or "")


def with_order_names(allowed: AllowedOrders, routes: Iterable[Sequence[StopOrVisit]]) -> list[tuple[StopOrVisit, ...]]:
    """Name the bundles that visits leave out, where some fit. It is an error if the choice matters."""
    named = [list(route) for route in routes]
    places = defaultdict(list)
    for route in named:
        for at, visit in enumerate(route):
            places[str(visit.customer)].append((route, at))
    for customer in filter(places.__contains__, allowed):
        visits = [route[at] for route, at in places[customer]]
        if all(visit.order for visit in visits):
            continue
        first, *others = _namings(list(allowed[customer].values()), visits) or [()]
        if others:
            raise InputError(f"The visits to customer {customer} could bring its bundles in several ways. Name them.")
        for (route, at), order in zip(places[customer], first, strict=False):
            route[at] = replace(route[at], order=order.name)
    return list(map(tuple, named))


def _namings(orders: list[Order], visits: Sequence[Stop | Visit]) -> list[tuple[Order, ...]]:
    """Return up to two choices of a bundle for each visit that deliver every item once.

    Choices with the same sizes and service times count as one. A second choice thus shows that the plan is ambiguous.
    """
    bits, everything = item_bits(orders)

    @cache
    def namings(done: int, left: int) -> list[tuple[Order, ...]]:
        if done == len(visits):
            return [] if left else [()]
        visit, found = visits[done], dict[object, tuple[Order, ...]]()
        for order, held in zip(orders, bits, strict=True):
            fits = (
                visit.order == order.name if visit.order else abs((visit.quantity or order.size) - order.size) <= 1e-6
            )
            for rest in namings(done + 1, left ^ held) if fits and not held & ~left else ():
                found.setdefault(tuple((each.size, each.service) for each in (order, *rest)), (order, *rest))
        return list(found.values())[:2]

    return namings(0, everything)
