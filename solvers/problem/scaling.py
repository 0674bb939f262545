"""Turning a user's times and quantities into small whole numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.errors import InputError
from solvers.problem.catalogue import Entry
from solvers.problem.instance import Instance
from solvers.problem.policy import Policy

FINEST = 1_000_000
"""Data with more than six decimals is taken at six."""
_LARGEST = 2**50
_MOST_EXACT_UNITS = 1e10
_WIDEST_OPENINGS = 10_000_000
"""Beyond this spread of opening times, an LP solver's tolerances could hide whole units of time."""


@dataclass(frozen=True)
class Times:
    """The fields of a `Network` that are times."""

    earliest: Ints
    latest: Ints
    travel: Ints
    span: Ints
    scale: int
    origin: int
    extra_service: Ints
    """By order, beyond the shortest service at its customer."""


@dataclass(frozen=True)
class Loads:
    """Quantities in units of their greatest common divisor."""

    demand: Ints
    capacity: int
    sizes: Ints
    """By order."""
    unit: float


def whole_times(
    instance: Instance, policy: Policy, driving: Floats, quickest: Floats, entries: Sequence[Entry]
) -> Times:
    """Scale the times, given those of the direct trips and of the quickest paths."""
    customers, depot = instance.customers, instance.depot
    nodes = [0, *(entry.node for entry in entries)] if entries else list(range(len(customers) + 1))
    service = np.array([0.0, *(each.service for each in [entry.orders[0] for entry in entries] or customers)])
    opens = np.array([depot.earliest, *(customer.earliest for customer in customers)], dtype=float)
    closes = np.array([depot.latest, *(customer.latest for customer in customers)], dtype=float)
    spans = np.array([0.0, *(math.inf if each.max_span is None else each.max_span for each in customers)])
    spans = np.minimum(spans, math.inf if policy.max_span is None else policy.max_span)

    # Count from the first departure that could be of use, so that timestamps become small numbers.
    origin = math.floor(max(opens[0], (opens - driving[0])[1:].min()))
    opens, closes = np.maximum(opens - origin, 0), np.maximum(closes - origin, -1)
    if opens.max() > _WIDEST_OPENINGS:
        raise InputError(f"The windows open more than {_WIDEST_OPENINGS:,} apart. Give the times in larger units.")
    # Once every window is open, a best schedule has no moment at which nobody drives or serves.
    arcs = len(customers) + 2 * max(instance.fewest_visits, sum(len(entry.orders) for entry in entries))
    closes = np.minimum(closes, np.ceil(opens.max() + arcs * (driving.max() + service.max() + 1 / FINEST)))
    spans = np.minimum(spans, closes.max())

    # A timestamp's decimals are only as exact as a float of its size.
    noise = max(1e-8, 2 * math.ulp(origin + opens.max()))
    scale = max(decimal_scale(driving, spans), decimal_scale(opens, closes, noise=noise))
    # An order's service may be a share such as 2/3, which no number of decimals gives exactly.
    scale = min(FINEST, math.lcm(scale, _denominator(service) if entries else decimal_scale(service)))
    if closes.max() * scale > _LARGEST:
        raise InputError("The instance's times or distances are too large. Give them in larger units.")

    def up(times: Floats) -> Ints:
        return np.ceil(times * scale - (1e-4 if scale == FINEST else 0.25)).astype(np.int64)

    by_order = np.rint(service * scale).astype(np.int64)
    by_node = by_order[: len(customers) + 1].copy()
    np.minimum.at(by_node, nodes, by_order)
    # Rounding trips up keeps the triangle inequality and every arrival time valid. Windows are rounded outward.
    travel, least = (up(lengths) + by_node[:, None] for lengths in (driving, quickest))
    earliest, latest = -up(-opens), up(closes)
    earliest, latest = np.maximum(earliest, earliest[0] + least[0]), np.minimum(latest, latest[0] - least[:, 0])
    span = np.clip(latest - earliest, 0, up(spans))
    return Times(earliest, latest, travel, span, scale, origin, by_order - by_node[nodes])


def whole_loads(instance: Instance, entries: Sequence[Entry] = ()) -> Loads:
    demands = np.array([0.0, *(customer.demand for customer in instance.customers)])
    sizes = np.array([0.0, *(entry.orders[0].size for entry in entries)])
    loads = np.append(demands, min(instance.capacity, math.ceil(demands.sum())))
    # Fractions such as 2/3 must stay exact, or three of them would no longer fit into 2.
    scale = _denominator(np.append(loads, sizes))
    if scale > max(FINEST, _MOST_EXACT_UNITS / loads.max()):
        scale = max(FINEST, 10 ** int(math.log10(_MOST_EXACT_UNITS / loads.max())) if entries else 0)
    # Sizes are rounded down, so that a customer's orders never add up to more than its demand. Those losses add up
    # along a route, which is why orders get all the decimals that are safe.
    parts = np.floor(sizes * scale + 0.01)
    if loads.sum() * scale > _LARGEST or loads[1:].min() * scale < 0.5 or not parts[1:].all():
        raise InputError("The instance's quantities are too large or too small. Give them in other units.")
    whole, parts = np.rint(loads * scale).astype(np.int64), parts.astype(np.int64)
    divisor = int(np.gcd.reduce(np.append(whole, parts)))
    return Loads(whole[:-1] // divisor, int(whole[-1]) // divisor, parts // divisor, divisor / scale)


def decimal_scale(*arrays: Floats, noise: float = 1e-8) -> int:
    """Return the smallest power of ten that makes every value whole."""
    values = np.concatenate([array.ravel() for array in arrays])
    scale = 1
    while scale < FINEST and np.abs(values - np.rint(values * scale) / scale).max() > noise:
        scale *= 10
    return scale


def _denominator(values: Floats) -> int:
    return math.lcm(*(Fraction(value).limit_denominator(FINEST).denominator for value in set(values.tolist())))
