"""Objectives: what a plan is charged for besides its routing cost."""

import re
from dataclasses import dataclass

from solvers.errors import InputError, number, require_non_negative, unknown_name

_TERMS = {"time": "time_cost", "vehicle": "vehicle_cost", "visit": "visit_penalty"}


@dataclass(frozen=True, kw_only=True)
class Objective:
    """Routing cost, plus a price for each unit of route duration, each vehicle and each visit."""

    time_cost: float = 0.0
    vehicle_cost: float = 0.0
    visit_penalty: float = 0.0

    def __post_init__(self) -> None:
        for field in _TERMS.values():
            require_non_negative(f"The {field.replace('_', ' ')}", getattr(self, field))

    @classmethod
    def named(cls, name: str) -> "Objective":
        """Read `I`, `II`, `III`, or prices joined by `+`, as in `time0.5+vehicle200+visit3`."""
        if name.upper() in _STANDARD:
            return _STANDARD[name.upper()]
        prices: dict[str, float] = {}
        for part in name.lower().split("+"):
            match = re.fullmatch(r"(time|vehicle|visit)(\d+(?:\.\d+)?)", part.strip())
            if not match:
                raise unknown_name("objective", name, [*_STANDARD, "time0.5+vehicle200+visit3"])
            if _TERMS[match[1]] in prices:
                raise InputError(f'The objective "{name}" prices "{match[1]}" twice.')
            prices[_TERMS[match[1]]] = float(match[2])
        return cls(**prices)

    @property
    def name(self) -> str:
        """The name that `named` reads back."""
        for name, standard in _STANDARD.items():
            if self == standard:
                return name
        prices = {term: getattr(self, field) for term, field in _TERMS.items()}
        return "+".join(term + number(price) for term, price in prices.items() if price)


_STANDARD = {
    "I": Objective(),
    "II": Objective(time_cost=1.0),
    "III": Objective(time_cost=1.0, vehicle_cost=1_000_000.0),
}
