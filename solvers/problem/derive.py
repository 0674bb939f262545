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
    demand_seed: int | None = None,
    max_duration: float | None = None,
) -> Instance:
    """Return the instance with the given changes. None leaves a property as it is.

    `customers` keeps the first so many. `vehicles="min"` is the smallest fleet that can carry the total demand.
    `demand` draws the demands from a scenario, D1 to D5, or from a range in percent of the capacity, such as "20-60".
    With a `demand_seed`, each instance gets a draw of its own. Without one, a Solomon class shares a draw.
    """
    if demand_seed is not None:
        require_demand_seed(demand_seed)
        if demand is None:
            raise InputError(
                "A demand seed draws demands anew, so it needs a scenario such as D1 or a range such as 20-60."
            )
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
        max_duration=instance.max_duration if max_duration is None else max_duration,
        capacity=instance.capacity if capacity is None else capacity,
        rounding=instance.rounding if rounding is None else rounding.lower(),
        closure=instance.closure if closure is None else closure,
    )
    if demand is not None:
        derived = replace(derived, customers=_with_drawn_demands(derived, scenario_name(demand), demand_seed))
    if vehicles == "min":
        vehicles = derived.loads(math.fsum(customer.demand for customer in derived.customers))
    return derived if vehicles is None else replace(derived, vehicles=vehicles)


def instance_class(name: str) -> str:
    """Return the Solomon class of a name (R1 for R103 or R1_2_7). Any other name is its own class."""
    match = re.fullmatch(r"((?:RC|R|C)[12])(?:\d\d|_\d+_\d+)(?:[._-]\d+)?", name.upper())
    return match[1] if match else name


def scenario_name(demand: str) -> str:
    """Return the one spelling of a scenario or a range, which names its draws."""
    if demand.upper() in DEMAND_SCENARIOS:
        return demand.upper()
    ends = re.fullmatch(r"(\d{1,6}(?:\.\d{1,6})?)%? ?- ?(\d{1,6}(?:\.\d{1,6})?)%?", demand, re.ASCII)
    if not ends:
        advice = "A range in percent of the capacity, such as 20-60, works too."
        raise InputError(f"{unknown_name('demand scenario', demand, DEMAND_SCENARIOS)} {advice}")
    low, high = float(ends[1]), float(ends[2])
    if high < low or not high:
        raise InputError(f'The demand range "{demand}" must name its lower end first, and end above 0.')
    return f"{number(low)}-{number(high)}"


def require_demand_seed(seed: int) -> None:
    if isinstance(seed, bool) or not isinstance(seed, int) or not 0 <= seed < 2**63:
        raise InputError(f"The demand seed must be a whole number of at least 0 and below 2^63, not {seed}.")


def _with_drawn_demands(instance: Instance, scenario: str, seed: int | None) -> tuple[Customer, ...]:
    if any(customer.orders for customer in instance.customers):
        raise InputError(f"{instance.name} has bundles, which fix its demands, so {scenario} cannot draw others.")
    low_pct, high_pct = DEMAND_SCENARIOS.get(scenario) or map(float, scenario.split("-"))
    # Rounding first keeps 1.1% of 1,000 at 11, where the product of the floats is a hair more.
    low = max(1, math.ceil(round(low_pct * instance.capacity / 100, 9)))
    high = math.floor(round(high_pct * instance.capacity / 100, 9))
    if high < low:
        raise InputError(
            f"A capacity of {number(instance.capacity)} is too small for {scenario}, "
            f"which draws whole demands from {number(low_pct)}% to {number(high_pct)}% of it."
        )
    # One draw per customer, in order, so that fewer customers get a prefix of the same demands.
    # Python promises the same sequence in every release for random() alone.
    # The views tell from these same words which runs share a draw.
    words = (instance_class(instance.name), scenario) if seed is None else (instance.name, scenario, f"seed {seed}")
    draw = random.Random(" ".join(words)).random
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
