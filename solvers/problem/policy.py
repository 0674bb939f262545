"""Policies: the rules that limit how a demand may be split."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from solvers.errors import InputError, number, require_count, require_non_negative, unknown_name
from solvers.problem.orders import SCENARIOS

_DISCRETE = {f"discrete-{scenario}": {"orders": scenario} for scenario in SCENARIOS}
_EXAMPLES = ("vrptw", "min-visits", "sdvrptw", "nv2", "nv3", "s0", "s30", "tnv25", "tnv50", "tnv75", *_DISCRETE)


@dataclass(frozen=True, kw_only=True)
class Policy:
    """Rules that all hold at once. With none set, any split is allowed."""

    max_visits: int | None = None
    """At most this many visits to each customer."""
    fewest_visits: bool = False
    """Each customer gets exactly ceil(demand / capacity) visits."""
    max_span: float | None = None
    """A customer's service starts lie within this time of each other."""
    max_total_visits: int | None = None
    """At most this many visits in all."""
    extra_visits_pct: float | None = None
    """At most this share of the extra visits that the best plan without this rule makes."""
    orders: str | None = None
    """Demands split only into the bundles of this scenario of Salani and Vacca: a, b or c."""

    def __post_init__(self) -> None:
        if self.orders is not None and self.orders not in SCENARIOS:
            raise unknown_name("scenario of bundles", str(self.orders), SCENARIOS)
        if self.max_visits is not None:
            require_count("The visit limit", self.max_visits)
        if self.max_total_visits is not None:
            require_count("The limit on total visits", self.max_total_visits)
        if self.max_span is not None:
            require_non_negative("The span", self.max_span)
        if self.extra_visits_pct is not None and not 0 <= self.extra_visits_pct <= 100:
            raise InputError(f"The share of extra visits must be from 0 to 100, not {self.extra_visits_pct}.")

    @classmethod
    def named(cls, name: str) -> "Policy":
        """Read a name such as `sdvrptw`, `nv2` or `tnv50`. `+` combines rules, as in `nv2+s0`."""
        rules: dict[str, Any] = {}
        for part in name.lower().split("+"):
            rule = _rule(part.strip())
            if rule.keys() & rules.keys():
                raise InputError(f'The policy "{name}" sets the same rule twice.')
            rules |= rule
        return cls(**rules)

    @property
    def name(self) -> str:
        """The name that `named` reads back."""
        parts = [f"discrete-{self.orders}"] if self.orders else []
        if self.fewest_visits:
            parts.append("min-visits")
        if self.max_visits is not None:
            parts.append("vrptw" if self.max_visits == 1 else f"nv{self.max_visits}")
        numbered = {"s": self.max_span, "total": self.max_total_visits, "tnv": self.extra_visits_pct}
        parts += [prefix + number(value) for prefix, value in numbered.items() if value is not None]
        return "+".join(parts) or "sdvrptw"

    def capped(self, fewest: int, unrestricted: int) -> "Policy":
        """Turn the share of extra visits into a total, given the visits of the `sdvrptw` plan."""
        share = Fraction(str(self.extra_visits_pct)) / 100
        total = fewest + math.ceil(share * max(0, unrestricted - fewest))
        return replace(self, extra_visits_pct=None, max_total_visits=min(total, self.max_total_visits or total))


def _rule(name: str) -> dict[str, Any]:
    fixed: dict[str, dict[str, Any]] = {
        "sdvrptw": {},
        "vrptw": {"max_visits": 1},
        "min-visits": {"fewest_visits": True},
        **_DISCRETE,
    }
    if name in fixed:
        return fixed[name]
    if match := re.fullmatch(r"(nv|total)(\d{1,9})", name):
        return {"max_visits" if match[1] == "nv" else "max_total_visits": int(match[2])}
    if match := re.fullmatch(r"(s|tnv)(\d+(?:\.\d+)?)", name):
        return {"max_span" if match[1] == "s" else "extra_visits_pct": float(match[2])}
    raise unknown_name("policy", name, _EXAMPLES)
