"""Policies, objectives, scenarios and savings in words, the same in the terminal and in the report."""

import math
import re

from campaign.analysis.totals import Run, Saving, Sums
from campaign.text import counted
from campaign.units import Units
from solvers import Objective, Policy
from solvers.errors import listed, number
from solvers.problem.derive import DEMAND_SCENARIOS


def policy_in_words(name: str, time_unit: str | None = None) -> str:
    policy = Policy.named(name)
    span = f"{number(policy.max_span or 0)} {time_unit or 'units of time'}"
    rules = [
        "the fewest visits" * policy.fewest_visits,
        "one visit per customer" * (policy.max_visits == 1),
        f"at most {policy.max_visits} visits each" * (policy.max_visits not in (None, 1)),
        "a customer's visits start together" * (policy.max_span == 0),
        f"a customer's visits start within {span} of each other" * bool(policy.max_span),
        f"at most {policy.max_total_visits} visits a day" * (policy.max_total_visits is not None),
        f"at most {number(policy.extra_visits_pct or 0)}% of the extra visits of free splitting"
        * (policy.extra_visits_pct is not None),
        "fixed parts only" * (policy.orders is not None),
    ]
    return ", ".join(filter(None, rules)) or "any split"


def objective_in_words(name: str, time_unit: str | None = None) -> str:
    """Return what the objective counts."""
    standard = {"I": "the routing cost", "II": "routing cost plus duration", "III": "a cost that puts vehicles first"}
    if name in standard:
        return standard[name]
    objective = Objective.named(name)
    prices = {
        time_unit or "unit of duration": objective.time_cost,
        "vehicle": objective.vehicle_cost,
        "visit": objective.visit_penalty,
    }
    return "routing cost plus " + joined([f"{number(price)} per {what}" for what, price in prices.items() if price])


def cost_in_words(name: str, time_unit: str | None = None) -> str:
    """Return what a saving is a share of, to follow "saves 5% of"."""
    words = objective_in_words(name, time_unit)
    return words if name in ("I", "III") else f"the total cost ({words})"


def scenario_range(name: str) -> tuple[float, float] | None:
    """Return the smallest and the largest demand of a scenario, in percent of a load."""
    ends = re.fullmatch(r"([\d.]+)-([\d.]+)", name)
    return (float(ends[1]), float(ends[2])) if ends else DEMAND_SCENARIOS.get(name)


def scenario_in_words(name: str) -> str:
    ends = scenario_range(name)
    return f"demands of {number(ends[0])} to {number(ends[1])}% of a load" if ends else "the files' own demands"


def baseline_in_words(*, is_forced_to_split: bool) -> str:
    return "the fewest visits that can carry each demand" if is_forced_to_split else "one visit per customer"


def from_to(least: float, most: float) -> str:
    """Return "5 to 10", or just "5" if the two are equal."""
    return " to ".join(map(number, dict.fromkeys((least, most))))


def joined(parts: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def percent(pct: float) -> str:
    return f"{pct:.1f}%" if pct >= 0.05 else "under 0.1%"


def saves(pct: float, of: str = "") -> str:
    """Return "saves 5.0% of the routing cost", or what takes its place where nothing is saved."""
    if pct < 0:
        return f"adds {percent(-pct)} to {of}" if of else f"costs {percent(-pct)} more"
    if pct == 0:
        return f"does not lower {of}" if of else "saves nothing"
    return f"saves {percent(pct)}" + f" of {of}" * bool(of)


def lower_end(value: float, decimals: int = 1) -> str:
    """Return an interval's lower end. The ends are rounded outwards, so that bounds stay bounds."""
    return f"{math.floor(value * 10**decimals + 1e-9) / 10**decimals:z.{decimals}f}"


def upper_end(value: float, decimals: int = 1) -> str:
    return f"{math.ceil(value * 10**decimals - 1e-9) / 10**decimals:z.{decimals}f}"


def between(low: float | None, high: float) -> str:
    return f"at most {upper_end(high)}%" if low is None else f"between {lower_end(low)}% and {upper_end(high)}%"


def effort_in_words(sums: Sums, units: Units) -> str:
    """Return the distance, the time and the vehicles that some plans take."""
    distance, time = units.distance_in_words(sums.of("routing_cost")), units.time_in_words(sums.of("duration"))
    return f"{distance}, {time} and {_vehicles(sums.of('vehicles'), sums)}"


def changes_in_words(saving: Saving, units: Units) -> list[str]:
    """Return how the distance, the time and the vehicles differ from the baseline's, where they do."""
    distance, time, vehicles = map(saving.saved, ("routing_cost", "duration", "vehicles"))
    changes = [
        (distance, units.distance_in_words(abs(distance)), "less"),
        (time, units.time_in_words(abs(time)), "less"),
        (vehicles, _vehicles(abs(vehicles), saving.own), "fewer"),
    ]
    return [f"{amount} {fewer if saved > 0 else 'more'}" for saved, amount, fewer in changes if abs(saved) >= 1e-6]


def _vehicles(count: float, over: Sums) -> str:
    return counted(int(count), "vehicle" if len(over.runs) == 1 else "vehicle-day")


def days_and_reason(runs: list[Run]) -> str:
    """Name the days of some runs without a plan, and say what became of the first."""
    first = runs[0]
    cause = (first.message or "").strip().splitlines()[-1:] or ["No plan was found in time."]
    return f"{listed(run.day for run in runs)}. {'It' if len(runs) == 1 else 'The first'} is {first.status}. {cause[0]}"
