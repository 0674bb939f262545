"""The tables that give a mean with its 95% confidence interval."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR

from campaign.reporting.document import Block, Column
from campaign.reporting.results import Results

_METHOD = "Repeated runs are averaged first. Instances that share a draw of demands count as one observation."
_PROVERS = "(SELECT (solver, solver_variant) FROM solver_summary WHERE proved > 0)"
_SAVINGS: dict[object, str] = {
    "vehicles_pct": "Vehicles",
    "routing_cost_pct": "Routing cost",
    "duration_pct": "Duration",
    "total_pct": "Routing cost + duration",
}
_DIFFERENCES: dict[object, str] = {
    "cost_pct": "Cost (%)",
    "proved_pct": "Problems proved (% of all)",
    "time_ratio": "Time to a proof (ratio)",
}


def confidence_columns(group: str) -> list[Column]:
    return [
        Column("ci_low", "From", group, rounding=ROUND_FLOOR),
        Column("ci_high", "To", group, rounding=ROUND_CEILING),
    ]


def _estimate_columns(unit: str = "") -> list[Column]:
    interval = confidence_columns(f"95% confidence{unit}")
    return [Column("draws", "Draws"), Column("mean", f"Mean{unit}"), *interval, Column("median", f"Median{unit}")]


def mean_savings(results: Results) -> Iterator[Block]:
    in_sample = f"sample = '{results.sample}'"
    columns = [*results.pair_columns, Column("instances", f"{results.noun.capitalize()}s")]
    note = f"Over {results.sample_in_words()}. {_METHOD} One draw gives no interval."
    tables = list(
        results.breakdowns(
            "confidence",
            "Mean savings over the sample, with their confidence intervals",
            "confidence_breakdown",
            [*columns, *_estimate_columns(" (%)")],
            note,
            f"{in_sample} AND kpi = 'objective_pct'",
            briefly=True,
        )
    )
    if not tables:
        return
    yield from tables
    overall = f"{in_sample} AND breakdown = 'overall'"
    yield results.table(
        "confidence-others",
        "The other savings in percent, with their confidence intervals",
        "confidence_breakdown",
        [Column("kpi", "Saving in", label=True, words=_SAVINGS), *columns, *_estimate_columns(" (%)")],
        note=note,
        where=f"{overall} AND kpi NOT IN ('objective_pct', 'vehicles_saved')",
    )
    yield results.table(
        "confidence-vehicles",
        "The number of vehicles saved, with its confidence interval",
        "confidence_breakdown",
        [*columns, *_estimate_columns()],
        note=note,
        where=f"{overall} AND kpi = 'vehicles_saved'",
    )


def solver_differences(results: Results) -> Iterator[Block]:
    table = results.table(
        "solver-differences",
        "Differences between solvers, paired by problem",
        "solver_differences",
        [
            Column("trim(other_solver || ' ' || other_variant)", "Against", label=True),
            Column("measure", "Difference in", label=True, words=_DIFFERENCES),
            Column("problems", "Problems"),
            *_estimate_columns(),
        ],
        note="A cost is in percent of the best plan, where both solvers have one. The time to a proof is a ratio of "
        "geometric means, with an unproved run at its limit, and is given only if both solvers prove something. "
        f"{_METHOD} An interval that holds 0, or a ratio of 1, gives no evidence of a difference.",
        where="(solver, solver_variant) < (other_solver, other_variant) AND (measure <> 'time_ratio' OR "
        f"((solver, solver_variant) IN {_PROVERS} AND (other_solver, other_variant) IN {_PROVERS}))",
    )
    if table.rows:
        solver, other, *rest = table.columns
        yield replace(table, columns=[solver, replace(other, key="other_solver"), *rest])
