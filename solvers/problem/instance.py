"""An instance in the user's own units, validated when it is built."""

import math
from collections import Counter
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Floats
from solvers.errors import (
    InputError,
    listed,
    number,
    require_count,
    require_non_negative,
    require_positive,
    unknown_name,
)
from solvers.problem.distances import ROUNDINGS, euclidean, shortest_paths

CustomerId = int | str


@dataclass(frozen=True)
class Depot:
    """Where routes start and end. Vehicles leave from `earliest` on and are back by `latest`."""

    x: float
    y: float
    _: KW_ONLY
    earliest: float = 0.0
    latest: float = math.inf

    def __post_init__(self) -> None:
        _validate_place("the depot", self)


@dataclass(frozen=True)
class Customer:
    """A demand whose every visit starts between `earliest` and `latest`, and takes `service`."""

    id: CustomerId
    x: float
    y: float
    demand: float
    _: KW_ONLY
    earliest: float = 0.0
    latest: float = math.inf
    service: float = 0.0
    max_visits: int | None = None
    max_span: float | None = None
    visit_penalty: float = 0.0

    def __post_init__(self) -> None:
        who = f"customer {self.id}"
        _validate_place(who, self)
        require_positive(f"The demand of {who}", self.demand)
        require_non_negative(f"The service time of {who}", self.service)
        require_non_negative(f"The visit penalty of {who}", self.visit_penalty)
        if self.max_visits is not None:
            require_count(f"The visit limit of {who}", self.max_visits)
        if self.max_span is not None:
            require_non_negative(f"The span of {who}", self.max_span)


@dataclass(frozen=True)
class Instance:
    """A depot, its customers and identical vehicles. `vehicles` is None for an unlimited fleet."""

    name: str
    depot: Depot
    customers: tuple[Customer, ...]
    capacity: float
    _: KW_ONLY
    vehicles: int | None = None
    rounding: str = "exact"
    closure: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(self.customers))
        if not self.customers:
            raise InputError("The instance has no customer with a demand.")
        ids = Counter(str(customer.id) for customer in self.customers)
        if repeated := [name for name, count in ids.items() if count > 1]:
            raise InputError(f"These customer ids appear more than once: {listed(repeated)}.")
        require_positive("The capacity", self.capacity)
        if self.vehicles is not None:
            require_count("The number of vehicles", self.vehicles)
        if self.rounding not in ROUNDINGS:
            raise unknown_name("rounding", self.rounding, ROUNDINGS)

    @cached_property
    def distance(self) -> Floats:
        """Routing cost and travel time between nodes: the depot first, then the customers in order."""
        places: list[Depot | Customer] = [self.depot, *self.customers]
        x, y = np.array([(place.x, place.y) for place in places], dtype=float).T
        matrix = euclidean(x, y, self.rounding)
        if self.closure and self.rounding != "exact":
            matrix = shortest_paths(matrix)
        matrix.flags.writeable = False
        return matrix

    def loads(self, quantity: float) -> int:
        """Return how many vehicles it takes to carry a quantity."""
        return max(1, math.ceil(quantity / self.capacity - 1e-12))

    @property
    def fewest_visits(self) -> int:
        """The number of visits that no plan can go below."""
        return sum(self.loads(customer.demand) for customer in self.customers)


def _validate_place(who: str, place: Depot | Customer) -> None:
    if not (math.isfinite(place.x) and math.isfinite(place.y)):
        raise InputError(f"The coordinates of {who} must be finite, not ({place.x}, {place.y}).")
    require_non_negative(f"The opening time of {who}", place.earliest)
    if not place.latest >= place.earliest:
        raise InputError(
            f"The window of {who} closes ({number(place.latest)}) before it opens ({number(place.earliest)})."
        )
