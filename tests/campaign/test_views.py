"""The views, on a case worked out by hand.

Three customers at 10, 11 and 12 along a line want 6 each, and a vehicle holds 10. Unsplit, three direct trips
cost 20 + 22 + 24 = 66. With the second split, the routes 1-2 and 2-3 cost 22 + 24 = 46. The first customer is
served at exactly 10 and the third at exactly 52, so with no waiting the second is served at 11 and at 51: 40
apart, in a window that is 50 wide. Under s0 one of the two vehicles waits for those 40.
"""

from dataclasses import replace
from datetime import datetime

import pytest

from campaign.analysis.database import connect
from solvers import InputError
from tests.support.instances import on_a_line
from tests.support.stores import cell, fill, solved_row

INSTANCE = on_a_line(
    (10, 6, {"earliest": 10, "latest": 10, "max_visits": 1}),
    (11, 6, {"earliest": 2, "latest": 52}),
    (12, 6, {"earliest": 52, "latest": 52}),
)
POLICIES = ("vrptw", "sdvrptw", "s0")


@pytest.fixture(scope="module")
def rows():
    return {policy: solved_row(cell(INSTANCE, policy)) for policy in POLICIES}


@pytest.fixture
def select(tmp_path):
    def run(rows, sql):
        with connect(fill(tmp_path / "seed=7" / "r[1] é", rows).folder) as database:
            return database.sql(sql).fetchall()

    return run


def test_runs(rows, select):
    sql = "SELECT policy, status, objective_value, bound, gap, duration, vehicles, seed FROM runs ORDER BY 1"
    assert select(rows.values(), sql) == [
        ("s0", "optimal", 46, 46, 0, 86, 2, 1),
        ("sdvrptw", "optimal", 46, 46, 0, 46, 2, 1),
        ("vrptw", "optimal", 66, 66, 0, 66, 3, 1),
    ]


def test_visits_add_up_to_the_demands(rows, select):
    sql = "SELECT customer, sum(quantity), count(DISTINCT route) FROM visits GROUP BY 1 ORDER BY 1"
    assert select([rows["s0"]], sql) == [("1", 6, 1), ("2", 6, 2), ("3", 6, 1)]


def test_progress_ends_at_the_optimum(rows, select):
    assert select([rows["s0"]], "SELECT objective_value, bound FROM progress ORDER BY seconds")[-1] == (
        46,
        46,
    )


def test_savings(rows, select):
    sql = "SELECT proved, objective_pct, vehicles_pct, routing_cost_pct, duration_pct, total_pct FROM savings"
    synchronised, free = select(rows.values(), f"{sql} ORDER BY policy")
    saved = 100 * 20 / 66
    assert free == pytest.approx((True, saved, 100 / 3, saved, saved, saved))
    assert synchronised == pytest.approx((True, saved, 100 / 3, saved, -saved, 0))


def test_inconvenience(rows, select):
    kpis = "visits_per_customer, split_customers_pct, visits_per_split_customer, synchronised_pct, span_pct"
    sql = f"SELECT {kpis}, interrupted_pct FROM inconvenience ORDER BY policy"
    synchronised, free, unsplit = select(rows.values(), sql)
    assert synchronised == pytest.approx((4 / 3, 100 / 3, 2, 100, 0, 0))
    assert free == pytest.approx((4 / 3, 100 / 3, 2, 0, 100 * 40 / 50, 100 / 3))
    assert unsplit == (1, 0, None, None, None, 0)


@pytest.mark.parametrize(("window", "span_pct"), [({"earliest": 5, "latest": 5}, 0), ({}, None)])
def test_the_span_in_a_window_of_no_width_or_no_end(select, window, span_pct):
    assert select([solved_row(cell(on_a_line((5, 15, window))))], "SELECT span_pct FROM inconvenience") == [(span_pct,)]


@pytest.mark.parametrize("doubt", [{"status": "feasible"}, {"base_proved": False}])
def test_a_pair_with_any_doubt_is_not_proved(rows, select, doubt):
    assert select([rows["vrptw"], rows["s0"] | doubt], "SELECT proved FROM savings") == [(False,)]


def test_runs_of_different_instances_are_never_paired(rows, select):
    other = solved_row(cell(replace(INSTANCE, capacity=11), "vrptw"))
    assert select([other, rows["s0"]], "SELECT * FROM savings") == []


def test_a_cell_counts_once_and_a_failed_rerun_hides_nothing(rows, select):
    reruns = [
        rows["s0"] | {"run_id": "second", "finished_at": datetime.max},
        rows["s0"] | {"run_id": "third", "finished_at": datetime.max, "status": "failed"},
    ]
    sql = "SELECT run_id FROM savings UNION ALL SELECT DISTINCT run_id FROM visits JOIN savings USING (run_id)"
    assert select([rows["vrptw"], rows["s0"], *reruns], sql) == [("second",), ("second",)]


def test_a_tnv_run_gives_way_to_one_that_rests_on_the_better_sdvrptw_run(rows, select):
    older = rows["sdvrptw"] | {"run_id": "older", "status": "feasible"}
    stale = rows["s0"] | {"run_id": "stale", "base_run_id": "older"}
    fresh = stale | {"run_id": "fresh", "base_run_id": rows["sdvrptw"]["run_id"], "status": "feasible"}
    sql = "SELECT run_id FROM runs WHERE base_run_id IS NOT NULL"
    assert select([older, rows["sdvrptw"], stale, fresh], sql) == [("fresh",)]


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ({"objective_value": 1190.7, "bound": 1190.7}, False),
        ({"objective_value": 1190.6, "bound": 1000}, True),
        ({"objective_value": 1200, "bound": 1190.8}, True),
    ],
)
def test_contradictions_of_published_bounds_are_marked(rows, select, claim, verdict):
    row = rows["sdvrptw"] | {"instance": "R101", "customers": 50, "capacity": 50, "rounding": "trunc1"} | claim
    assert select([row], "SELECT contradicts FROM published_comparison") == [(verdict,)]


@pytest.mark.parametrize("view", ["runs", "visits", "progress", "savings", "inconvenience"])
def test_an_empty_store_has_empty_views(select, view):
    assert select([], f"SELECT count(*) FROM {view}") == [(0,)]


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(InputError, match="no SplitLab results"), connect(tmp_path):
        pass
