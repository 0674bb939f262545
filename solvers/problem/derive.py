"""Instances derived from another: fewer customers, another capacity or fleet, drawn demands."""

import math
import random
import re
from dataclasses import replace
from typing import Literal

from solvers.errors import InputError, number, require_count, unknown_name
from solvers.problem.instance import Customer, Instance

DEMAND_SCENARIOS = {"D1": (10, 70), "D2": (10, 50), "D3": (30, 70), "D4": (30, 50), "D5": (50, 70)}
"""Demand ranges in percent of the capacity (Bianchessi, Drexl and Irnich, section 5.1)."""


def derive(
    instance: Instance,
    *,
    customers: int | None = None,
    capacity: float | None = None,
    demand: str | None = None,
    vehicles: int | Literal["min"] | None = None,
    rounding: str | None = None,
    closure: bool | None = None,
    speed: float | None = None,
) -> Instance:
    """Return the instance with the given changes. None leaves a property as it is.

    `customers` keeps the first so many. `demand` names a scenario from D1 to D5. `vehicles="min"`
    is the smallest fleet that can carry the total demand.
    """
    if customers is not None:
        require_count("The number of customers", customers)
        if customers > len(instance.customers):
            raise InputError(
                f"{instance.name} has {len(instance.customers)} customers, so the first {customers} cannot be taken."
            )
    nodes = slice(customers and customers + 1)
    derived = replace(
        instance,
        customers=instance.customers[:customers],
        distances=None if instance.distances is None else instance.distances[nodes, nodes],
        times=None if instance.times is None else instance.times[nodes, nodes],
        speed=instance.speed if speed is None else speed,
        capacity=instance.capacity if capacity is None else capacity,
        rounding=instance.rounding if rounding is None else rounding.lower(),
        closure=instance.closure if closure is None else closure,
    )
    if demand is not None:
        derived = replace(derived, customers=_with_drawn_demands(derived, demand.upper()))
    if vehicles == "min":
        vehicles = derived.loads(math.fsum(customer.demand for customer in derived.customers))
    return derived if vehicles is None else replace(derived, vehicles=vehicles)


def instance_class(name: str) -> str:
    """Return the Solomon class of a name (R1 for R103 or R1_2_7). Any other name is its own class."""
    match = re.fullmatch(r"((?:RC|R|C)[12])(?:\d\d|_\d+_\d+)(?:[._-]\d+)?", name.upper())
    return match[1] if match else name


def _with_drawn_demands(instance: Instance, scenario: str) -> tuple[Customer, ...]:
    if scenario not in DEMAND_SCENARIOS:
        raise unknown_name("demand scenario", scenario, DEMAND_SCENARIOS)
    if any(customer.orders for customer in instance.customers):
        raise InputError(f"{instance.name} has orders, which fix its demands, so {scenario} cannot draw others.")
    low_pct, high_pct = DEMAND_SCENARIOS[scenario]
    low, high = math.ceil(low_pct * instance.capacity / 100), math.floor(high_pct * instance.capacity / 100)
    if high < low:
        raise InputError(
            f"A capacity of {number(instance.capacity)} is too small for {scenario}, "
            f"which draws whole demands from {low_pct}% to {high_pct}% of it."
        )
    # One draw per customer, in order, so that fewer customers get a prefix of the same demands.
    # Python promises the same sequence in every release for random() alone.
    draw = random.Random(f"{instance_class(instance.name)} {scenario}").random
    return tuple(
        replace(customer, demand=low + math.floor(draw() * (high - low + 1))) for customer in instance.customers
    )


def fleet_size(text: str | None) -> int | Literal["min"] | None:
    """Read a fleet size as a user types it."""
    if text is None:
        return None
    if text.lower() == "min":
        return "min"
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise InputError(f'The number of vehicles must be a whole number or "min", not "{text}".')
    return int(text)
