"""Bundles: the combinations of indivisible items in which a demand may be delivered.

Salani and Vacca (2009) call a bundle an order, and so it is an `Order` in the code. A visit brings one bundle, and a
customer's visits must deliver each of its items exactly once. With the bundles {a, b, c}, {a, b}, {c} and {a}, the
demand can come whole or as {a, b} and {c}. The bundle {a} is of no use, because nothing brings b without a.

A delivery is thus a partition of the items into bundles. `lightest_partitions` finds the one of least weight by dynamic
programming over sets of items, which are held as bits. The weights choose the question: 1 for each bundle gives the
fewest visits, and -1 the most.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from solvers.errors import InputError, listed, number, require_non_negative, require_positive

MOST_ITEMS, MOST_ORDERS = 16, 1024
"""The limits for one customer. Items that always travel together count as one.

The work of finding a partition can double with each item, and grows in proportion to the bundles.
"""

_ITEMS = 12
"""In the scenarios of Salani and Vacca, every demand consists of so many items."""
_DIVISIONS = {"a": (6,), "b": (6, 9), "c": (6, 9, 11)}
"""By scenario: the ways to divide a demand in two, as the items in the larger part."""
SCENARIOS = tuple(_DIVISIONS)

Partition = tuple[float, tuple[int, ...]]
"""A total weight, and the positions of bundles that hold each of some items exactly once."""


@dataclass(frozen=True)
class Order:
    """A bundle: items that one visit may bring, with the room that they take and the visit's service time."""

    name: str
    items: frozenset[str]
    size: float
    service: float

    def __post_init__(self) -> None:
        items = [self.items] if isinstance(self.items, str) else self.items
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "items", frozenset(map(str, items)))
        if not (self.name and self.items):
            raise InputError("A bundle needs a name and at least one item.")
        require_positive(f"The size of bundle {self.name}", self.size)
        require_non_negative(f"The service time of bundle {self.name}", self.service)


def scenario_orders(demand: float, service: float, scenario: str | None) -> tuple[Order, ...]:
    """Return the whole demand, and a scenario's pairs of parts, which take their share of the service time.

    A whole-numbered demand has whole-numbered parts. The larger is rounded up, and may then leave no smaller.
    """

    def part(first: int, last: int, size: float) -> Order:
        items = frozenset(map(str, range(first, last + 1)))
        name = "whole" if len(items) == _ITEMS else f"items{first}-{last}" if first < last else f"item{last}"
        return Order(name, items, size, service * (len(items) / _ITEMS))

    orders = [part(1, _ITEMS, demand)]
    for items in _DIVISIONS[scenario] if scenario else ():
        share = demand * items / _ITEMS
        if (larger := math.ceil(share) if demand % 1 == 0 else share) < demand:
            orders += [part(1, items, larger), part(items + 1, _ITEMS, demand - larger)]
    return tuple(orders)


def item_bits(orders: Sequence[Order]) -> tuple[list[int], int]:
    """Return each bundle's items as bits, and all of the bits. Items that always travel together share one."""
    holders = defaultdict(list)
    for position, order in enumerate(orders):
        for item in order.items:
            holders[item].append(position)
    groups = sorted(set(map(tuple, holders.values())))
    bits = [0] * len(orders)
    for bit, group in enumerate(groups):
        for position in group:
            bits[position] |= 1 << bit
    return bits, (1 << len(groups)) - 1


def lightest_partitions(bits: Sequence[int], weights: Sequence[float]) -> Callable[[int], Partition]:
    """Return a function from items to their partition of least weight. That is infinite if there is none."""

    @cache
    def lightest(items: int) -> Partition:
        best: Partition = (math.inf, ()) if items else (0.0, ())
        for position, held in enumerate(bits):
            # Some bundle must hold the lowest item, so trying only those meets each partition once.
            if held & items & -items and not held & ~items:
                weight, rest = lightest(items ^ held)
                best = min(best, (weight + weights[position], (position, *rest)))
        return best

    return lightest


def require_sound_orders(who: str, demand: float, orders: Sequence[Order]) -> None:
    """Refuse bundles that cannot deliver every item once, or whose sizes then do not add up to the demand."""
    if repeated := [name for name, count in Counter(order.name for order in orders).items() if count > 1]:
        raise InputError(f"These names are on more than one bundle of {who}: {listed(repeated)}.")
    bits, everything = item_bits(orders)
    if len(orders) > MOST_ORDERS or everything.bit_length() > MOST_ITEMS:
        raise InputError(f"There are more than {MOST_ORDERS:,} bundles or {MOST_ITEMS} separable items for {who}.")
    if same := [order.name for order, held in zip(orders, bits, strict=True) if bits.count(held) > 1]:
        raise InputError(f"Some of the bundles {listed(same)} of {who} hold the same items. Keep one of each.")
    for sign in (1, -1):
        total, positions = lightest_partitions(bits, [sign * order.size for order in orders])(everything)
        if not positions:
            raise InputError(f"No combination of the bundles of {who} delivers each of its items exactly once.")
        if not math.isclose(abs(total), demand, rel_tol=1e-12, abs_tol=1e-8):
            names = " and ".join(f'"{orders[position].name}"' for position in positions)
            raise InputError(
                f"The items of {who} come to {number(abs(total))} as {names}, but the demand is {number(demand)}."
            )
