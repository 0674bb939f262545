"""The sections on a user's own table: the totals, each day, and the customers who are split most."""

from collections.abc import Iterator

from campaign.analysis.totals import Sums, daily_savings
from campaign.reporting.answer.days import total_outcomes
from campaign.reporting.answer.policies import gentlest, leading
from campaign.reporting.assumptions import assumptions
from campaign.reporting.document import Block, Column, Paragraph, Row, Table
from campaign.reporting.estimates import estimated_savings
from campaign.reporting.results import Results
from campaign.reporting.totals import Summed, summed_days
from campaign.text import counted
from campaign.units import Units
from campaign.wording import days_and_reason
from solvers.formats.tables.units import time_factor

_MOST_SPLIT = """
WITH served AS (
    SELECT run_id, customer, count(*) AS visits, max(start) - min(start) AS span, sum(quantity) AS delivered
    FROM visits WHERE run_id IN (SELECT unnest(?)) GROUP BY ALL
)
SELECT
    -- A day is named after its table and its date.
    if(day IS NULL, instance, regexp_replace(instance, ' ' || day || '$', '')) AS source, customer,
    count_if(visits > 1)::INTEGER AS split_days, count(*) AS days, max(visits), max(span) * ?,
    avg(100 * delivered / capacity)
FROM served JOIN runs USING (run_id)
GROUP BY source, customer HAVING split_days > 0
ORDER BY split_days DESC, days, max(span) DESC, source, customer
"""
_MOST_LISTED = 10
"""Customers in the table that is not folded."""


def day_by_day(results: Results) -> Iterator[Block]:
    if not (everything := summed_days(results)):
        return
    first = everything[0]
    yield Paragraph(
        "A delivery is all that one customer gets on one day, and it is split if several vehicles bring it. A "
        "vehicle-day is one route. Savings are on the sum of the days, so a busy day counts for more"
        f"{results.by_leading_solver}."
        + " Objective I puts no price on hours and vehicles, so they are just those of the shortest plans."
        * (first.objective == "I")
    )
    yield Paragraph(assumptions(results, first.setting))
    yield from _omissions(first)
    for index, summed in enumerate(everything):
        yield _totals(summed, is_first=not index, suffix=f"-{index + 1}" * bool(index))
    yield _days(results, first)
    yield from estimated_savings(results)


def most_split_customers(results: Results) -> Iterator[Block]:
    if not summed_days(results):
        return
    summed = summed_days(results)[0]
    outcomes = total_outcomes(results)
    ahead = {leading(outcomes).policy, gentlest(outcomes).policy}
    minutes = time_factor(summed.setting.units.time, "min")
    for saving in sorted(summed.savings, key=lambda each: each.policy not in ahead):
        rows = results.rows(_MOST_SPLIT, [run.run_id for run in saving.own.runs], minutes or 1.0)
        who = f"{saving.policy} ({results.policy_words(saving.policy)})"
        if not rows:
            yield Paragraph(f"Under {who}, nobody is split.")
            continue
        columns = [
            Column("table", "Table", hidden=len({row[0] for row in rows}) == 1),
            Column("customer", "Customer"),
            Column("days_split", "Days split"),
            Column("days_delivered", "Days with a delivery"),
            Column("most_visits", "Most visits"),
            Column("longest_span", f"Longest span ({'minutes' if minutes else 'units of time'})", decimals=0),
            Column("demand_pct", "Mean demand (% of a load)", decimals=0),
        ]
        note = (
            "A span is the time from the start of a customer's first visit to the start of its last. Plans of the "
            "same cost can split other customers."
        )
        title = f"Under {who}: {counted(len(rows), 'customer')}"
        name = f"split-customers-{saving.policy}"
        yield Table(name, title, note, "visits", columns, rows, saving.policy not in ahead, most_shown=_MOST_LISTED)


def _omissions(summed: Summed) -> Iterator[Paragraph]:
    if days := summed.totals.left_out:
        names = days_and_reason(days)
        yield Paragraph(f"Left out of every total, for lack of a plan without splits: {names}", warning=True)
    for saving in summed.totals.savings:
        if saving.unplanned:
            names = days_and_reason(saving.unplanned)
            yield Paragraph(
                f"{saving.policy} has no plan for {names} Its totals are over the other days.", warning=True
            )
    if count := summed.setting.versions_left_out:
        yield Paragraph(
            f"The folder also holds {counted(count, 'earlier version')} of these days, from before the file or its "
            'options changed. The totals leave those out, but "Details" and "Plans" have them.'
        )


def _totals(summed: Summed, *, is_first: bool, suffix: str) -> Table:
    units, baseline = summed.setting.units, summed.totals.baseline
    columns = [Column("policy", "Policy", label=True), *_measure_columns(units, "Vehicle-days"), Column("days", "Days")]
    rows = [(summed.totals.baseline_policy, None, *_measures(baseline, units), len(baseline.runs))]
    rows += [(each.policy, each.pct, *_measures(each.own, units), len(each.own.runs)) for each in summed.savings]
    title = f"Totals under objective {summed.objective}" + f", with {summed.setting.name}" * bool(summed.setting.name)
    note = (
        "The cost is the objective's, in the unit of the routing cost. A saving is against the baseline on the "
        f"same days. The plans are those of seed {summed.seed}."
    )
    return Table(f"totals{suffix}", title, note, "trusted_runs", columns, list(rows), folded=not is_first)


def _days(results: Results, summed: Summed) -> Table:
    units = summed.setting.units
    by_day = {
        run.instance_id: [(run.day, run.policy, None, *_measures(Sums([run]), units))]
        for run in summed.totals.baseline.runs
    }
    for saving in summed.savings:
        for run, pct in zip(saving.own.runs, daily_savings(results.database, saving), strict=True):
            by_day[run.instance_id].append((run.day, saving.policy, pct, *_measures(Sums([run]), units)))
    columns = [
        Column("day", "Day", label=True),
        Column("policy", "Policy", label=True),
        *_measure_columns(units, "Vehicles"),
    ]
    rows: list[Row] = [row for own in by_day.values() for row in own]
    return Table("days", "Each day", "", "trusted_runs", columns, rows, folded=len(rows) > 30)


def _measure_columns(units: Units, vehicles: str) -> list[Column]:
    distance, time = units.shown_distance[1], units.shown_time[1]
    return [
        Column("saving_pct", "Saved (%)", decimals=1),
        Column("cost", "Cost", decimals=1),
        Column("distance", distance if len(distance) <= 2 else distance.capitalize(), decimals=1),
        Column("duration", time.capitalize(), decimals=1),
        Column("vehicles", vehicles),
        Column("split_deliveries", "Split deliveries"),
    ]


def _measures(sums: Sums, units: Units) -> Row:
    distance, duration = sums.of("routing_cost") * units.shown_distance[0], sums.of("duration") * units.shown_time[0]
    return sums.of("objective"), distance, duration, int(sums.of("vehicles")), int(sums.of("split_customers"))
