"""What each policy saves over all days of a campaign, and how sure that is.

Costs are summed before they are compared, so a busy day counts for more. Each day's optimum lies between its bound and
its plan, so the true saving lies between the ends that the sums of those give.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import duckdb

_RUNS = """
WITH chosen AS (
    FROM trusted_runs WHERE seed = $seed AND (
        $objective IS NULL OR (objective = $objective AND trim(solver || ' ' || solver_variant) = $solver
            AND instance_id IN (SELECT unnest($days::TEXT[])))
    )
),
served AS (
    SELECT run_id, count(*) AS visits, max(start) - min(start) AS span
    FROM visits SEMI JOIN chosen USING (run_id) GROUP BY run_id, customer
),
bothered AS (
    SELECT run_id, count_if(visits > 1)::INTEGER AS split, count_if(NOT is_synchronised(span))::INTEGER AS interrupted
    FROM served GROUP BY run_id
)
SELECT
    run_id, instance_id, coalesce(day::TEXT, instance), policy, baseline, status, message, customers,
    objective_value, bound, routing_cost, duration, vehicles, split, interrupted
FROM chosen LEFT JOIN bothered USING (run_id) ORDER BY day, instance, instance_id, policy
"""
_PAIRS = "SELECT run_id, proved, nested, split_low, split_high, unsplit_low FROM pair_optima"
_DAILY = """
SELECT if(unsplit = 0, NULL, saving_pct(unsplit, split))
FROM (SELECT unnest(?::DOUBLE[]) AS unsplit, unnest(?::DOUBLE[]) AS split)
"""
_INTERVAL = """
WITH figures AS (
    SELECT 1 AS topic, run_id AS unit, draw, figure
    FROM (SELECT unnest(?::DOUBLE[]) AS figure, unnest(?::TEXT[]) AS run_id) JOIN runs USING (run_id)
)
SELECT possible_low(ci_low, ?::DOUBLE, ?::DOUBLE), possible_high(ci_high) FROM estimates('figures')
"""


class Run(NamedTuple):
    run_id: str
    instance_id: str
    day: str
    policy: str
    baseline: str
    status: str
    message: str | None
    customers: int
    objective: float | None
    bound: float | None
    routing_cost: float
    duration: float
    vehicles: int
    split_customers: int
    interrupted_customers: int
    """Those whose visits do not all start together."""


class Scope(NamedTuple):
    """The runs to add up, in a campaign that has more."""

    objective: str
    solver: str
    """With its variant."""
    days: list[str]
    """Their instances' ids."""


class _Pair(NamedTuple):
    """A row of the view `pair_optima`."""

    proved: bool
    nested: bool
    split_low: float
    split_high: float | None
    unsplit_low: float


@dataclass(frozen=True)
class Sums:
    """The plans of some days, added up."""

    runs: Sequence[Run]

    @property
    def days(self) -> set[str]:
        return {run.instance_id for run in self.runs}

    def of(self, measure: str) -> float:
        return round(math.fsum(getattr(run, measure) for run in self.runs), 7)


@dataclass(frozen=True)
class Saving:
    """One policy against the baseline, over the days on which both have a plan."""

    policy: str
    own: Sums
    baseline: Sums
    unplanned: list[Run]
    """The runs of the other days."""
    proved_days: int
    pct: float | None
    low_pct: float | None
    high_pct: float | None
    by_seed: Sequence[float] = ()
    """The saving under each seed that has plans on the same days, the first seed's included."""

    @property
    def proved(self) -> bool:
        return self.proved_days == len(self.own.runs) > 0

    def saved(self, measure: str) -> float:
        return self.baseline.of(measure) - self.own.of(measure)


@dataclass(frozen=True)
class Totals:
    baseline: Sums
    left_out: list[Run]
    """The baseline's runs that have no plan. No policy is compared on their days."""
    savings: list[Saving]

    @property
    def baseline_policy(self) -> str:
        """On a day without a demand above the capacity, `min-visits` is the same as `vrptw`."""
        return min(run.baseline for run in (*self.baseline.runs, *self.left_out))


def total_savings(
    database: duckdb.DuckDBPyConnection,
    policies: Sequence[str],
    seeds: Sequence[int] = (1,),
    scope: Scope | None = None,
) -> Totals:
    """Add up the runs of one objective and solver under the first seed. The others show how much a saving varies."""
    totals = [_under_one_seed(database, policies, seed, scope) for seed in seeds]
    savings = []
    for first, *others in zip(*(each.savings for each in totals), strict=True):
        alike = [each for each in (first, *others) if each.own.days == first.own.days]
        savings.append(replace(first, by_seed=[each.pct for each in alike if each.pct is not None]))
    return replace(totals[0], savings=savings)


def _under_one_seed(
    database: duckdb.DuckDBPyConnection, policies: Sequence[str], seed: int, scope: Scope | None
) -> Totals:
    parameters = {"seed": seed} | (scope._asdict() if scope else dict.fromkeys(Scope._fields))
    runs = list(map(Run._make, database.execute(_RUNS, parameters).fetchall()))
    cells = {(run.instance_id, run.policy): run for run in runs}
    pairs = {run_id: _Pair(*row) for run_id, *row in database.sql(_PAIRS).fetchall()}
    baselines = [run for run in runs if run.policy == run.baseline]
    planned = [run for run in baselines if run.objective is not None]
    savings = []
    for policy in policies:  # A campaign that is under way can lack a policy's run on some days.
        days = [(run, cells[run.instance_id, policy]) for run in planned if (run.instance_id, policy) in cells]
        savings.append(_saving(database, policy, days, pairs))
    return Totals(Sums(planned), [run for run in baselines if run.objective is None], savings)


def _saving(
    database: duckdb.DuckDBPyConnection, policy: str, days: list[tuple[Run, Run]], pairs: dict[str, _Pair]
) -> Saving:
    compared, unplanned = list[tuple[Run, Run, _Pair]](), []
    for baseline, run in days:
        if run is baseline:  # `min-visits` was asked for, and stands in for the baseline too.
            pair: _Pair | None = _Pair(run.status == "optimal", True, run.bound or 0, run.objective, run.bound or 0)
        else:
            pair = pairs.get(run.run_id)
        if pair is None or pair.split_high is None:
            unplanned.append(run)
        else:  # Where the search found nothing as cheap as the baseline's plan, that is this policy's best too.
            is_worse = run.objective is None or (pair.nested and run.objective > (baseline.objective or 0))
            compared.append((baseline, baseline if is_worse else run, pair))

    unsplit = Sums([baseline for baseline, _, _ in compared])
    bounds = [pair for _, _, pair in compared]
    low = _saving_pct(
        database, math.fsum(pair.unsplit_low for pair in bounds), math.fsum(pair.split_high or 0 for pair in bounds)
    )
    if compared and all(pair.nested for pair in bounds):
        low = max(low or 0.0, 0.0)
    high = _saving_pct(database, unsplit.of("objective"), math.fsum(pair.split_low for pair in bounds))
    own = Sums([run for _, run, _ in compared])
    pct = _saving_pct(database, unsplit.of("objective"), own.of("objective"))
    proved = sum(pair.proved for pair in bounds)
    if proved == len(bounds):  # Sums in another order can differ in their last digits.
        low = high = pct
    return Saving(policy, own, unsplit, unplanned, proved, pct, low, high)


def _saving_pct(database: duckdb.DuckDBPyConnection, unsplit: float, split: float) -> float | None:
    """Ask the views' macro, so that both take the same differences for noise."""
    [(pct,)] = database.execute("SELECT saving_pct(?, ?)", [unsplit, split]).fetchall()
    return float(pct) if unsplit else None


def daily_savings(database: duckdb.DuckDBPyConnection, saving: Saving) -> list[float | None]:
    """Return what each day's plan saves, in percent and in the order of the saving's runs."""
    costs = [[run.objective for run in sums.runs] for sums in (saving.baseline, saving.own)]
    return [pct for (pct,) in database.execute(_DAILY, costs).fetchall()]


def confidence_interval(database: duckdb.DuckDBPyConnection, saving: Saving) -> tuple[float, float] | None:
    """Return the 95% confidence interval of a saving over other days like these, or None if there is only one.

    The saving is a ratio of two sums. To first order it is the mean of one figure per day: the saving, plus what that
    day saves beyond its proportional share, in percent of a mean day's cost. That mean gets the views' usual interval.
    """
    if saving.pct is None:
        return None
    mean_cost = saving.baseline.of("objective") / len(saving.baseline.runs)
    figures = [
        saving.pct + 100 * ((1 - saving.pct / 100) * (unsplit.objective or 0) - (split.objective or 0)) / mean_cost
        for unsplit, split in zip(saving.baseline.runs, saving.own.runs, strict=True)
    ]
    run_ids = [run.run_id for run in saving.baseline.runs]
    [(low, high)] = database.execute(_INTERVAL, [figures, run_ids, saving.pct, saving.low_pct]).fetchall()
    return None if low is None else (low, high)
