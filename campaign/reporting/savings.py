"""The sections on what each policy saves and whom it bothers, over all instances."""

from collections import defaultdict
from collections.abc import Iterator

from campaign.charts.intervals import Size, size_chart
from campaign.charts.savings import MOST_NAMED, Saving, TradeOff, instance_chart, trade_off_chart
from campaign.reporting.answer.means import mean_outcomes, mean_picture
from campaign.reporting.confidence import confidence_columns
from campaign.reporting.document import Block, Column, Fold, Paragraph, Picture, Row, Table
from campaign.reporting.estimates import estimated_savings
from campaign.reporting.instance_names import instance_names
from campaign.reporting.intervals import ends
from campaign.reporting.results import CELL_COLUMNS, POLICY_ORDER, SOLVER, Results
from campaign.text import counted
from campaign.wording import scenario_in_words, scenario_range
from solvers.errors import listed

_FEWEST_RANGES = 3
"""So many ranges of demands make a chart of the saving against their size."""


def savings(results: Results) -> Iterator[Block]:
    if not results.saving_objectives:
        return
    yield Paragraph(
        f"A saving is against the baseline's plan for the same {results.noun} and objective, in percent of its cost. "
        "The confidence interval says how far a mean may be off through the luck of the demands. The bounds say "
        "where the true mean of these very demands must lie, although some plans may not be proved optimal. "
        "Over several scenarios, the confidence interval takes their differences for luck too, and so is wide. All "
        "intervals are rounded outwards."
    )
    yield from _caveats(results)
    yield from results.breakdowns(
        "headline",
        f"Mean savings over all {results.noun}s",
        "headline_breakdown",
        [
            *results.pair_columns,
            Column("instances", "All", f"{results.noun.capitalize()}s"),
            Column("proved", "Proved", f"{results.noun.capitalize()}s"),
            Column("draws", "Draws", hidden=True),
            Column("mean_pct", "Saved (%)"),
            *confidence_columns("95% confidence (%)"),
            *ends("{}_pct", "Bounds (%)"),
        ],
        f"Over every {results.noun} with both plans, proved or not. Repeated runs are averaged first.",
        briefly=True,
    )
    is_on_first_screen = len(results.solvers) == 1 and not results.from_tables
    for objective in results.saving_objectives[is_on_first_screen:]:
        if outcomes := mean_outcomes(results, objective):
            yield mean_picture(results, outcomes, objective, f"headline-{objective}")
    yield from _size_pictures(results)
    if not results.from_tables:  # Their totals come with this.
        yield from estimated_savings(results)
    yield from _by_instance(results)


def inconvenience(results: Results) -> Iterator[Block]:
    if not results.saving_objectives:
        return
    yield Paragraph(
        "A customer is split if it gets several visits, and interrupted if those do not all start together. The "
        "figures are shares of all customers. A policy is better the higher and the further left it lies in a chart."
    )
    yield from results.breakdowns(
        "bother",
        "What each policy saves, and whom it bothers",
        "headline_breakdown",
        [
            *CELL_COLUMNS,
            Column("mean_pct", "Cost saved (%)"),
            Column("duration_pct", "Duration saved (%)"),
            Column("vehicles_saved", "Vehicles saved"),
            Column("split_customers_pct", "Split", "Customers (%)"),
            Column("interrupted_pct", "Interrupted", "Customers (%)"),
        ],
        f"Means over every {results.noun} with both plans, proved or not. A negative saving is a growth.",
        briefly=True,
    )
    yield from _trade_off_pictures(results)


def _caveats(results: Results) -> Iterator[Paragraph]:
    if results.oversized:
        yield Paragraph(
            f"In {counted(results.oversized, results.noun)} a demand exceeds the capacity, so vrptw has no plan. The "
            "baseline there is min-visits, which gives each customer the fewest visits that can carry its demand. A "
            "policy that makes visits start close together can cost more than that."
        )
    aside = results.values(
        "SELECT DISTINCT coalesce(demand, 'as given') FROM headline_pairs WHERE NOT under_every_policy"
    )
    if aside:
        names = listed(sorted(aside, key=lambda name: scenario_range(name) or ()), 4)
        yield Paragraph(
            f"The demands {names} were run under fewer policies than the others. So that policies can be compared, "
            "this section and the next count them only in the figures by scenario."
        )


def _size_pictures(results: Results) -> Iterator[Picture]:
    rows = results.rows(
        "SELECT objective, part, policy, mean_pct, ci_low, ci_high FROM headline_breakdown "
        f"WHERE breakdown = 'demand' AND part LIKE '%-%' AND {SOLVER} = ? ORDER BY {POLICY_ORDER}",
        results.leading_solver,
    )
    for objective in results.saving_objectives:
        own = [row[1:] for row in rows if row[0] == objective]
        if len({scenario for scenario, *_ in own}) >= _FEWEST_RANGES:
            sizes = [
                Size(policy, sum(scenario_range(scenario) or ()) / 2, mean, None if low is None else (low, high))
                for scenario, policy, mean, low, high in own
            ]
            caption = (
                "The saving against the size of a typical order. Each point is the mean for one range of demands, at "
                f"the middle of that range, with its 95% confidence interval{results.by_leading_solver}."
                + " Above a full load, the baseline splits too, into the fewest visits."
                * bool(results.oversized)
            )
            chart = size_chart(sizes, f"Saving in {results.objective_words(objective)} (objective {objective})")
            yield Picture(f"order-sizes-{objective}", caption, "headline_breakdown", chart)


def _by_instance(results: Results) -> Iterator[Block]:
    sample = results.wanted_sample or "planned"
    rows = results.rows(
        "SELECT objective, coalesce(demand, 'as given'), instance_id, policy, avg(objective_pct), avg(vehicles_saved) "
        f"FROM sampled_savings WHERE (sample, {SOLVER}) = (?, ?) AND objective_pct IS NOT NULL "
        f"GROUP BY objective, demand, instance_id, policy ORDER BY 1, 2, 3, {POLICY_ORDER}",
        *(sample, results.leading_solver),
    )
    if not rows:
        return
    names, groups = instance_names(results), defaultdict(list)
    for objective, scenario, instance_id, *figures in rows:
        groups[objective, scenario].append(Saving(names[instance_id], *figures))
    note = f"Over {results.sample_in_words(sample)}{results.by_leading_solver}. Repeated runs are averaged."

    def pictures(objective: str, prefix: str) -> list[Block]:
        chosen = {scenario: own for (key, scenario), own in groups.items() if key == objective}
        return [
            _each(results, own, objective, scenario, f"{prefix}-{scenario}", note) for scenario, own in chosen.items()
        ]

    first = results.saving_objectives[0]
    if first != "II" and (figure_4 := pictures("II", "instances")):
        yield from pictures(first, f"instances-{first}")
        yield Fold(f"The same charts under objective II. {results.after('Figure 4')}".strip(". "), figure_4)
    else:
        yield from pictures(first, "instances")
    columns = [
        Column("objective", "Objective", label=True),
        Column("instance", results.noun.capitalize(), label=True),
        Column("policy", "Policy", label=True),
        Column("objective_pct", "Cost saved (%)"),
        Column("vehicles_saved", "Vehicles saved", decimals=None),
    ]
    each: list[Row] = [(objective, *row) for (objective, _), own in groups.items() for row in own]
    each.sort(key=lambda row: row[:2])
    yield Table("savings-of-each", f"The saving of each {results.noun}", note, "sampled_savings", columns, each, True)


def _each(results: Results, own: list[Saving], objective: str, scenario: str, name: str, note: str) -> Picture:
    count, largest = len({each.instance for each in own}), max(own, key=lambda each: each.objective_pct)
    caption = (
        f"The savings under objective {objective} of {counted(count, results.noun)} with "
        f"{scenario_in_words(scenario)}. "
        + note
        + f" Each policy's savings are sorted apart. The largest is that of {largest.instance}." * (count > MOST_NAMED)
    )
    chart = instance_chart(own, results.split_policies, f"Demands {scenario}, under objective {objective}")
    return Picture(name, caption, "sampled_savings", chart)


def _trade_off_pictures(results: Results) -> Iterator[Picture]:
    view, where = (
        ("trade_off", f"sample = '{results.sample}'") if results.wanted_sample else ("headline_summary", "true")
    )
    rows = results.rows(
        f"SELECT objective, policy, {'objective_pct' if results.wanted_sample else 'mean_pct'} AS saved, "
        f"split_customers_pct, interrupted_pct FROM {view} WHERE {where} AND {SOLVER} = ? "
        f"AND saved IS NOT NULL AND split_customers_pct IS NOT NULL ORDER BY {POLICY_ORDER}",
        results.leading_solver,
    )
    over = results.sample_in_words(results.wanted_sample or "planned")
    for objective in results.objectives:
        if points := [TradeOff(*row[1:]) for row in rows if row[0] == objective]:
            caption = f"Savings against inconvenience. Means over {over}{results.by_leading_solver}."
            chart = trade_off_chart(points, results.split_policies, f"Objective {objective}")
            yield Picture(f"trade-off-{objective}", caption, view, chart)
