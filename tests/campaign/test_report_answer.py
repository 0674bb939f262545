"""What a report opens with, on made-up runs whose figures can be worked out in the head."""

import re
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from campaign.analysis.database import connect
from campaign.analysis.totals import confidence_interval, total_savings
from campaign.charts.arcs import bent_arcs
from campaign.charts.canvas import Chart
from campaign.charts.savings import Saving, instance_chart
from campaign.execution.agenda import Agenda
from campaign.execution.history import History
from campaign.grid.cells import build_grid
from campaign.grid.overrides import from_arguments
from campaign.reporting.contents import compose
from campaign.reporting.document import WIDEST_UNFOLDED, Table
from campaign.reporting.results import Results
from campaign.store.folder import Store
from campaign.store.sharing import share
from campaign.store.writer import writing
from tests.support.reports import Report
from tests.support.stores import fill, made_up, selecting, stored, work_through


@pytest.fixture(autouse=True)
def _undrawn_charts(monkeypatch):
    monkeypatch.setattr(Chart, "rendered", lambda _, *formats: [b""] * len(formats))


def visits(*starts):
    """Four customers, of which the first get a second visit at these times. All first visits are at 0."""
    calls = [(name, 0.0) for name in "ABCD"] + list(zip("ABCD", starts, strict=False))
    return [
        {"route": route, "position": 1, "customer": name, "quantity": 1.0, "start": start, "departure": 0.0}
        for route, (name, start) in enumerate(calls, start=1)
    ]


def study(**policies):
    """Each policy has its costs on instances whose baseline costs 100, and the starts of its second visits."""
    count = max(len(costs) for costs, _ in policies.values())
    rows = [made_up(f"i{at}", "vrptw", 100, visits=visits()) for at in range(count)]
    for policy, (costs, starts) in policies.items():
        rows += [made_up(f"i{at}", policy, cost, visits=visits(*starts)) for at, cost in enumerate(costs)]
    return rows


def test_the_headline_is_over_all_instances_and_not_over_the_proved_ones(tmp_path):
    rows = study(sdvrptw=([98, 96, 70], (5, 0)))
    rows[-1] |= {"status": "feasible", "bound": 67}
    report = Report(stored(tmp_path, rows))
    # The savings 2, 4 and 30 have a standard error of 9.02, and Student's t for 2 degrees of freedom is 4.303.
    assert report.answer == [
        "On average over all 3 instances, splitting (sdvrptw: any split) saves 12.0% of the routing cost against one "
        "visit per customer.",
        "With 95% confidence the mean lies between 0.0% and 50.9%, judging by only 3 independent sets of demands; the "
        "plans are proved optimal on 2 of 3 instances, and on these very demands the best possible plans would save "
        "between 12.0% and 13.0%.",
        "Under sdvrptw, 50% of the customers are split, and 25% get visits at different times.",
    ]
    assert [row["objective_pct"] for row in report.rows("savings")] == ["3.0"]
    assert (report.sections[:2], report.sections[-2]) == (["Terms", "Savings"], "What was run")


@pytest.mark.parametrize(
    ("others", "words"),
    [
        (
            {"s0": ([81], (0, 0)), "tnv50": ([80], (5,))},
            "least bother is s0 (a customer's visits start together), which keeps 95% of the saving with 50% split",
        ),
        ({"s0": ([90], (0, 0)), "tnv50": ([81], (5,))}, "least bother is tnv50 (at most 50% of the extra visits"),
        (
            {"s0": ([90], (0, 0)), "tnv50": ([95], (5,))},
            "no gentler policy keeps 90% of the saving, and the closest is s0",
        ),
        ({"nv2": ([80], (5, 5))}, "no other policy here bothers customers less."),
    ],
)
def test_the_policy_that_is_named_keeps_most_of_the_saving_and_bothers_least(tmp_path, others, words):
    assert words in Report(stored(tmp_path, study(sdvrptw=([80], (5, 5)), **others))).answer[2]


def test_a_policy_on_other_instances_is_not_ranked(tmp_path):
    report = Report(stored(tmp_path, study(sdvrptw=([80, 100], (5,)), s0=([80], (0,)))))
    assert report.answer[2] == "Under sdvrptw, 25% of the customers are split, and 25% get visits at different times."
    assert "A grey bar is not over the same instances" in report.text


def test_scenarios_under_fewer_policies_count_only_in_the_chart_of_sizes(tmp_path):
    rows = [row | {"demand": "D1"} for row in study(sdvrptw=([90, 90], ()), s0=([92, 92], ()))]
    for demand in ("5-10", "10-20", "100-110"):
        rows += [made_up(demand, policy, cost, demand=demand) for policy, cost in (("vrptw", 100), ("sdvrptw", 50))]
    report = Report(stored(tmp_path, rows))
    assert (
        "over the 2 of 5 instances that were run under every policy, splitting (sdvrptw: any split) saves 10.0%"
        in report.answer[0]
    )
    assert {row["demand"]: row["mean_pct"] for row in report.rows("headline-by-demand")}["100-110"] == "50.0"
    assert "order-sizes-I" in report.names(".pdf")
    assert report.text.index("Demands of 10 to 70% of a load") < report.text.index(
        "D1", report.text.index("A saving is")
    )


def test_seeds_are_averaged_and_give_the_narrowest_bounds(tmp_path):
    rows = [made_up("a", "vrptw", 100, seed=seed) for seed in (1, 2)] + [
        made_up("b", "vrptw", 100),
        made_up("b", "s0", 99),
    ]
    for seed, cost, bound in ((1, 90, 80), (2, 94, 86)):
        rows.append(made_up("a", "s0", cost, seed=seed, status="feasible", bound=bound))
    with selecting(tmp_path, rows) as select:
        assert select("SELECT instances, proved, mean_pct, low_pct, high_pct FROM headline_summary") == [
            (2, 1, pytest.approx(4.5), pytest.approx(5.5), pytest.approx(7.5))
        ]


def test_a_comparison_of_solvers_opens_with_the_solvers(tmp_path):
    rows = []
    for name, seconds, cost in (("a", 4, 102), ("b", 16, 104), ("c", 8, 103)):
        rows += [
            made_up(name, "sdvrptw", 100),
            made_up(name, "sdvrptw", 100, solver="slow", seconds=seconds, time_limit=20),
        ]
        rows.append(made_up(name, "sdvrptw", cost, solver="mine", status="feasible", bound=None))
    report = Report(stored(tmp_path, [row | {"time_limit": 20} for row in rows]))
    proofs, costs, times = report.answer
    assert proofs.endswith("given for 20 s, auto settles 3 and slow settles 3 with a proof, while mine proves nothing.")
    assert "those of mine cost 3.00% more (95% confidence: 0.51 to 5.49%)" in costs
    assert ("slow takes 8.00 times as long" in times, "mine" in times) == (True, False)
    assert report.sections[:2] == ["Terms", "Solvers"]


def test_a_solver_with_plans_for_fewer_problems_is_marked(tmp_path):
    unproved = {"status": "feasible", "bound": None}
    rows = [made_up(name, "s0", 100, solver="steady", **unproved) for name in "abc"]
    rows += [made_up("a", "s0", 98, solver="picky", **unproved)]
    rows += [made_up(name, "s0", solver="picky", status="skipped") for name in "bc"]
    costs, proofs = Report(stored(tmp_path, rows)).answer
    assert "those of picky cost 2.04% less on 1 of the 3 problems (too few" in costs
    assert proofs.endswith("none is settled by a proof; picky has a plan for 1.")


def test_draws_that_all_save_the_same_give_no_interval(tmp_path):
    first, second, _ = Report(stored(tmp_path, study(sdvrptw=([100] * 3, ())))).answer
    assert "does not lower the routing cost" in first
    assert second.startswith("That rests on only 3 independent sets of demands, all with the same saving, so others")


def test_the_answer_gives_the_scenarios_range_and_warns_of_longer_routes(tmp_path):
    rows = study(sdvrptw=([98, 70], (5,)), s0=([98, 70], (0,)))
    for row in rows:
        row |= {"demand": "D2" if row["instance"] == "i0" else "D5", "duration": 130 if row["policy"] == "s0" else 100}
    first, _, third = Report(stored(tmp_path, rows)).answer
    assert first.endswith(": from 2.0% with demands of 10 to 50% of a load to 30.0% with 50 to 70%.")
    assert third.endswith("although its routes take 30% longer than the baseline's.")


def test_the_answer_gives_the_scenarios_range_and_the_price_of_time(tmp_path):
    rows = study(sdvrptw=([98, 70], (5,)), s0=([98, 70], (0,)))
    rows[-1] |= {"status": "feasible", "bound": 69}
    rows += [
        made_up(name, policy, cost, objective="II")
        for name in ("i0", "i1")
        for policy, cost in (("vrptw", 200), ("sdvrptw", 190))
    ]
    durations = {"vrptw": 100, "sdvrptw": 110, "s0": 130}
    for row in rows:
        row |= {"demand": "D2" if row["instance"] == "i0" else "D5", "duration": durations[row["policy"]]}
    first, _, third = Report(stored(tmp_path, rows)).answer
    assert first.endswith(
        ": from 2.0% with demands of 10 to 50% of a load to 30.0% with 50 to 70%; "
        "where time is paid for too, it saves 5.0%."
    )
    assert "keeps all of the saving in the plans found" in third
    assert third.endswith("although its routes take 30% longer than the baseline's (10% under sdvrptw).")


def test_the_interval_of_a_total_is_that_of_a_ratio(tmp_path):
    """The days save 10, 40 and 10 of 100, 200 and 300. Beyond their 10% that is 0, 20 and -20, or 0 and +-10 points."""
    rows = []
    for name, unsplit, split in (("a", 100, 90), ("b", 200, 160), ("c", 300, 290)):
        rows += [made_up(name, "vrptw", unsplit, visits=visits()), made_up(name, "s0", split, visits=visits())]
    with connect(stored(tmp_path, rows)) as database:
        [saving] = total_savings(database, ["s0"]).savings
        assert confidence_interval(database, saving) == (0, pytest.approx(10 + 4.3027 * 10 / 3**0.5, abs=1e-3))


def table_campaign(folder, saved, last_demand, *keys):
    """Three customers on a line. On the first day each wants 6 of a load of 10, so splitting saves 20 of 66 km."""
    lines = [
        f"{name},{x},0,{demand},2026-03-0{day}"
        for day, demand in ((2, 6), (3, last_demand))
        for name, x in zip(("Ash", "Birch", "Cedar"), (10_000, 11_000, 12_000), strict=True)
    ]
    table = saved("\n".join(["id,x (m),y (m),demand (kg),date", "depot,0,0,,", *lines]), "week.csv")
    keys = ["speed=60", "policy=vrptw,sdvrptw", *(keys or ["capacity=10"])]
    grid = build_grid(from_arguments(keys, [table]), days_apart=True)
    store = Store(folder)
    fill(folder, work_through(Agenda(grid.cells, grid.axes.terms, History(store))))
    with writing(store) as writer:
        writer.plan_cells([cell.id for cell in grid.cells])
    return folder


def test_a_users_table_gets_days_km_hours_vehicles_and_its_split_customers(tmp_path, saved):
    folder = table_campaign(tmp_path / "out", saved, 3)
    report = Report(folder)
    assert report.answer[0] == (
        "Over 2 days, splitting (sdvrptw: any split) saves 22.2% of the routing cost: 20.0 km less, 0.3 hours less and "
        "1 vehicle-day fewer than with one visit per customer, which takes 90.0 km, 1.5 hours and 4 vehicle-days."
    )
    assert report.answer[1].startswith("This is proved for these days, but it takes more days")
    assert "A vehicle carries 10 kg. A delivery may be split at any quantity." in report.text
    [split] = report.rows("split-customers-sdvrptw")
    assert (split["customer"] in ("Ash", "Birch"), split["days_split"], split["days_delivered"]) == (True, "1", "2")
    assert [float(row["distance"]) for row in report.rows("days")] == [66, 46, 24, 24]
    texts = [report.html, *(path.read_text() for path in report.folder.glob("tables/*.tex"))]
    assert [text for text in texts if re.search("paper|Bianchessi", text)] == []

    share(folder, tmp_path / "shared")
    shared = Report(tmp_path / "shared")
    assert (shared.answer, "Birch" in shared.html) == (report.answer, False)


def test_a_day_counts_once_in_the_totals(tmp_path, saved):
    """Neither another capacity nor an earlier version of the file adds days."""
    table_campaign(tmp_path, saved, 6, "capacity=10")
    report = Report(table_campaign(tmp_path, saved, 3, "capacity=10,20"), out=tmp_path / "report")
    assert report.answer[0].startswith("Over 2 days (with capacity 10), splitting (sdvrptw: any split) saves 22.2%")
    assert [(row["days"], float(row["distance"])) for row in report.rows("totals-2")] == [("2", 48), ("2", 48)]
    assert "1 earlier version of these days" in report.text


@pytest.fixture(scope="module")
def shipped_tables():
    with connect(Path("shipped/table1")) as database:
        return [block for block in compose("", Results(database, None)).blocks if isinstance(block, Table)]


def test_counts_and_percentages_do_not_share_a_heading(shipped_tables):
    mixed = [
        (table.name, column.group)
        for table in shipped_tables
        for at, column in enumerate(table.columns)
        if isinstance(table.rows[0][at], int)
        and any("pct" in other.key for other in table.columns if other.group == column.group != "")
    ]
    assert (
        {"savings", "inconvenience", "solvers"} <= {table.name for table in shipped_tables},
        mixed,
    ) == (True, [])


def test_a_wide_table_is_folded_and_its_csv_keeps_the_released_columns(shipped_tables):
    [savings] = [table for table in shipped_tables if table.name == "savings"]
    assert (len(savings.shown_columns) > WIDEST_UNFOLDED, savings.is_folded) == (True, True)
    keys = "solver objective policy pairs objective_min_pct objective_pct objective_max_pct objective_over_3"
    assert [column.key for column in savings.columns[:8]] == keys.split()


@pytest.mark.parametrize(("count", "named"), [(24, 24), (280, 0)])
def test_many_instances_are_drawn_as_curves_and_few_by_name(count, named):
    figure = Figure()
    instance_chart([Saving(f"name{at}", "s0", at, 0) for at in range(count)], ["s0"], "").draw(figure)
    assert sum("name" in tick.get_text() for tick in figure.axes[1].get_xticklabels()) == named


def test_routes_on_one_arc_are_drawn_apart():
    there_and_back = np.array([[0.0, 0], [10, 0], [0, 0]])
    middles = [arc[len(arc) // 2, 1] for arcs in bent_arcs([there_and_back] * 3, extent=10) for arc in arcs]
    assert min(np.diff(sorted(middles))) > 0.1
