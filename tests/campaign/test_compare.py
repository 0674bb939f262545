"""`compare`, and the baseline that stands in for vrptw. Three customers lie on a line, at 10, 11 and 12."""

import json

import pytest

from campaign.analysis.database import connect
from campaign.analysis.totals import total_savings
from campaign.cli.verdict import as_document, as_sentences
from campaign.execution.agenda import Agenda
from campaign.execution.history import History
from campaign.grid.cells import build_grid
from campaign.grid.overrides import from_arguments
from campaign.reporting.writing import write_report
from solvers import Objective, check, read_days, read_plan
from tests.support.campaigns import skip_chart_files
from tests.support.command import in_process, splitlab
from tests.support.files import EXAMPLES
from tests.support.stores import fill, made_up, stored, work_through

POLICIES = ["sdvrptw", "nv2", "s0"]


def week(*days):
    """Each day is three demands."""
    rows = [
        f"{name},{x},0,{demand},2026-03-0{day}"
        for day, demands in enumerate(days, start=2)
        for name, x, demand in zip("ABC", (10, 11, 12), demands, strict=True)
    ]
    return "\n".join(["id,x,y,demand,date", "depot,0,0,,", *rows, ""])


def solved(folder, table, *overrides):
    """Fill a store with the cells that `compare` asks for, without Ray."""
    keys = ["capacity=10", f"policy=vrptw,{','.join(POLICIES)}", *overrides]
    grid = build_grid(from_arguments(keys, [table]), days_apart=True)
    fill(folder, work_through(Agenda(grid.cells, grid.axes.terms, History())))
    return folder


@pytest.fixture(autouse=True)
def _quick_reports(monkeypatch):
    skip_chart_files(monkeypatch)


@pytest.fixture
def compare(capsys, monkeypatch, saved, tmp_path):
    def run(content, *options):
        table = saved(content, "week.csv")
        out = solved(tmp_path / "out", table)
        code, printed, said = in_process(
            capsys, monkeypatch, "compare", table, "--capacity", 10, "--out", out, *options
        )
        assert (code, "0 to run" in said) == (0, True), said
        return json.loads(printed) if "--json" in options else " ".join(printed.split())

    return run


def select(folder, sql):
    with connect(folder) as database:
        return database.sql(sql).fetchall()


def test_compare_takes_dated_windows_apart_and_resumes(tmp_path, capsys, monkeypatch):
    command = ["compare", EXAMPLES / "several_days_dated.csv", "--capacity", 1000, "--speed", 50, "--json"]
    first = splitlab(*command, "--workers", 1, cwd=tmp_path)
    answer = json.loads(first.stdout)
    assert (answer["days"], answer["baseline"]["policy"], answer["baseline"]["vehicles"]) == (3, "vrptw", 3)
    assert answer["baseline"]["objective"] == pytest.approx(329.27, abs=0.01)
    ends = [
        (each["policy"], each["saving_pct"], each["low_pct"], each["high_pct"], each["proved"])
        for each in answer["policies"]
    ]
    assert ends == [(policy, 0, 0, 0, True) for policy in POLICIES]
    assert (tmp_path / "results/several_days_dated/report/index.html").exists()
    monkeypatch.chdir(tmp_path)
    code, printed, said = in_process(capsys, monkeypatch, *command)
    assert (code, printed, "12 already stored, 0 to run" in said) == (0, first.stdout, True)


def test_days_with_the_same_orders_both_count_and_each_has_its_plans(compare, tmp_path):
    answer = compare(week((6, 6, 6), (6, 6, 6), (3, 3, 3)), "--json")
    assert (answer["days"], answer["baseline"]["objective"], answer["baseline"]["vehicles"]) == (3, 156, 7)
    free = answer["policies"][0]
    assert (free["objective"], free["vehicles"], free["split_customers"]) == (116, 5, 2)
    assert free["saving_pct"] == free["low_pct"] == free["high_pct"] == pytest.approx(100 * 40 / 156)
    for day, instance in read_days(tmp_path / "week.csv", capacity=10).items():
        for policy in ("vrptw", *POLICIES):
            assert check(
                instance, read_plan(tmp_path / f"out/plans/{day}-{policy}.csv", instance, policy), policy
            ).valid
    days = select(
        tmp_path / "out", "SELECT day::TEXT, round(objective_pct) FROM savings WHERE policy = 's0' ORDER BY 1"
    )
    assert days == [("2026-03-02", 30), ("2026-03-03", 30), ("2026-03-04", 0)]


def test_an_earlier_version_of_the_file_counts_neither_in_the_totals_nor_in_the_report(compare, tmp_path):
    compare(week((6, 6, 6), (7, 7, 7)))
    assert compare(week((6, 6, 6), (3, 3, 3)), "--json")["baseline"]["objective"] == 90
    assert "8 cells on 2 instances" in (tmp_path / "out/report/index.html").read_text()


def test_min_visits_is_the_baseline_where_a_demand_exceeds_the_capacity(compare, tmp_path):
    text = compare(week((6, 6, 6), (6, 16, 6)))
    assert "A demand exceeds the capacity on 2026-03-03, so vrptw has no plan. The baseline is min-visits" in text
    out = tmp_path / "out"
    assert select(out, "SELECT baseline, round(objective_pct, 1) FROM savings WHERE policy = 's0' ORDER BY day") == [
        ("vrptw", 30.3),
        ("min-visits", 22.7),  # 20 + 22 + 22 + 24 against 22 + 22 + 24.
    ]
    assert select(out, "SELECT DISTINCT pairs, baseline FROM savings_summary") == [(2, "min-visits, vrptw")]
    assert select(out, "SELECT instances, complete FROM sample_summary") == [(2, 2)]
    assert "The baseline there is min-visits" in write_report(out, tmp_path / "report", None).read_text()


def test_a_policy_without_a_plan_on_some_day_has_no_totals(compare):
    content = week((6, 6, 6), (6, 25, 6))
    limited = compare(content, "--json")["policies"][1]
    assert (limited["objective"], limited["saving_pct"], limited["proved"]) == (None, None, False)
    assert [(each["day"], each["status"]) for each in limited["days_without_plan"]] == [("2026-03-03", "infeasible")]
    assert "has no plan for 2026-03-03. It is infeasible. The demand of customer B" in compare(content)


def test_a_day_without_a_baseline_plan_is_left_out_and_named(compare):
    content = week((6, 6, 6), (6, 6, 6)).replace("\n", ",\n").replace("date,", "date,latest")
    content = content.replace("C,12,0,6,2026-03-03,", "C,12,0,6,2026-03-03,1")
    answer = compare(content, "--json")
    assert (answer["days"], answer["baseline"]["objective"], answer["days_left_out"][0]["day"]) == (1, 66, "2026-03-03")


def test_compare_names_the_conventions_and_sums_the_shortcuts(capsys, monkeypatch, saved, tmp_path):
    """Rounded, B is 3 from the depot, and 1 + 1 by way of A."""
    rows = [f"{name},{at},{at},10,2026-03-0{day}" for day in (2, 3) for name, at in (("A", 1), ("B", 2))]
    table = saved("\n".join(["id,x,y,demand,date", "depot,0,0,,", *rows]), "week.csv")
    monkeypatch.setattr("campaign.cli.comparing.write_report", lambda *_: "index.html")  # It takes seconds.
    command = ["compare", table, "--capacity", 10, "--rounding", "round"]
    command += ["--out", solved(tmp_path / "out", table, "rounding=round")]
    printed = in_process(capsys, monkeypatch, *command)[1]
    assert "(rounding round) and follow the shortest path (closure on)" in printed
    assert "Closure shortened 4 arcs under s0. On the direct arcs (--no-closure), the same routes cost 16." in printed
    answer = json.loads(in_process(capsys, monkeypatch, *command, "--json")[1])
    assert (answer["rounding"], answer["closure"]) == ("round", True)
    for each in (answer["baseline"], *answer["policies"]):
        assert (each["routing_cost"], each["shortened_arcs"], each["direct_routing_cost"]) == (12, 4, 16)


def unproved(tmp_path, *rows, seeds=(1,), policy="s0"):
    visit = [{"route": 1, "position": 1, "customer": "A"}]
    with connect(
        stored(tmp_path, [row | {"visits": visit} if row["objective_value"] else row for row in rows])
    ) as database:
        totals = total_savings(database, [policy], seeds)
        intervals = database.sql("SELECT objective_low_pct, objective_high_pct FROM saving_intervals ORDER BY instance")
        ends = intervals.fetchall()
    text = " ".join(" ".join(as_sentences(totals, None, Objective())).split())
    return as_document(totals, None, Objective())["policies"][0], ends, text


def test_an_unproved_saving_is_an_estimate_between_bounds(tmp_path):
    saving, _, text = unproved(
        tmp_path,
        made_up("a", "vrptw", 100),
        made_up("a", "s0", 90, status="feasible", bound=80),
        made_up("b", "vrptw", 100, status="feasible", bound=95),
        made_up("b", "s0", 104, status="feasible", bound=90),  # The baseline's plan is the better one for s0 too.
    )
    assert (saving["objective"], saving["saving_pct"], saving["high_pct"], saving["proved"]) == (190, 5, 15, False)
    assert saving["low_pct"] == pytest.approx(100 * 5 / 195)
    assert "This is an estimate (0 of 2 days proved): the true saving is between 2.5% and 15.0%." in text


def test_a_plan_under_an_unproved_limit_on_visits_is_the_estimate_but_bounds_nothing(tmp_path):
    """The true limit may be another, so only the baseline's plan and the bound of sdvrptw are sure."""
    saving, _, text = unproved(
        tmp_path,
        made_up("a", "vrptw", 100),
        made_up("a", "sdvrptw", 85, status="feasible", bound=80, run_id="free"),
        made_up("a", "tnv50", 90, base_run_id="free", base_proved=False),
        policy="tnv50",
    )
    assert (saving["saving_pct"], saving["low_pct"], saving["high_pct"], saving["proved"]) == (10, 0, 20, False)
    assert "This is an estimate" in text


def test_a_span_can_cost_more_than_min_visits(tmp_path):
    saving, ends, text = unproved(
        tmp_path,
        made_up("a", "vrptw", status="infeasible", oversized=True),
        made_up("a", "min-visits", 100, oversized=True),
        made_up("a", "s0", 110, status="feasible", bound=105, oversized=True),
    )
    assert (saving["saving_pct"], saving["low_pct"], saving["high_pct"], ends) == (-10, -10, -5, [(-10, -5)])
    assert "costs 10.0% more" in text


def test_further_seeds_give_the_spread_of_an_estimate_and_leave_its_figures_alone(tmp_path):
    rows = [
        made_up("a", policy, value, status="feasible", bound=80, seed=seed)
        for seed, split in ((1, 95), (2, 96), (3, 93))
        for policy, value in (("vrptw", 100), ("s0", split))
    ]
    saving, _, text = unproved(tmp_path, *rows, seeds=(1, 2, 3))
    assert (saving["saving_pct"], saving["saving_pct_by_seed"]) == (5, [5, 4, 7])
    assert "between 0.0% and 20.0%. Over 3 seeds, the estimate runs from 4.00% to 7.00%." in text
