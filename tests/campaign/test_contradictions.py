"""Bounds that a checked plan contradicts, and what the other views make of them."""

import math
from pathlib import Path

import pytest

from campaign.cli.queries import print_findings, print_status, warn_of_contradictions
from campaign.store.folder import Store
from campaign.store.writer import writing
from tests.support.stores import made_up, selecting, stored

III = {"objective": "III", "time_cost": 1, "vehicle_cost": 1_000_000}
II = {"objective": "II", "time_cost": 1}
INFEASIBLE = {"status": "infeasible", "objective_value": None, "bound": None}


def split(*starts, demand=6):
    """A plan for three customers that brings the first its demand at these times. A vehicle holds 10."""
    calls = [*(("a", start, demand / len(starts)) for start in starts), ("b", 0, 1), ("c", 0, 1)]
    visits = [{"customer": name, "start": start, "quantity": quantity} for name, start, quantity in calls]
    return {"visits": visits, "total_visits": len(visits)}


def costing(value, **columns):
    return {"objective_value": value, "bound": value, **columns}


# The claim's policy and columns, the plan's, and the cost at which it contradicts the claim. Unless the columns say
# otherwise, the claim is that 100 is optimal, and the plan costs 90 with 3 vehicles and a duration of 90.
CASES = {
    "the same policy": ("s0", {}, "s0", {}, 90),
    "a bound without a plan": ("s0", {"status": "unknown", "objective_value": None}, "s0", {}, 90),
    "a true bound": ("s0", {"status": "feasible", "bound": 90}, "s0", {}, None),
    "a proof without a bound": ("s0", {"bound": None}, "s0", {}, 90),
    "infeasible": ("s0", INFEASIBLE, "s0", {}, 90),
    "a tighter policy": ("sdvrptw", {}, "vrptw", {}, 90),
    "a looser policy": ("vrptw", {}, "sdvrptw", split(0, 0), None),
    "a looser policy, unused": ("vrptw", {}, "sdvrptw", split(0), 90),
    "infeasible without splits": ("vrptw", INFEASIBLE, "sdvrptw", split(0, 0), None),
    "within the span": ("s10", {}, "sdvrptw", split(5, 15), 90),
    "beyond the span": ("s10", {}, "s30", split(5, 15.001), None),
    "few enough visits": ("nv2", {}, "nv3", split(0, 1), 90),
    "too many visits": ("nv2", {}, "nv3", split(0, 1, 2), None),
    "one of two rules": ("nv2+s0", {}, "nv2", split(0, 1), None),
    "fewest visits": ("min-visits", {}, "sdvrptw", split(0, 1, demand=11), 90),
    "a visit too many": ("min-visits", {}, "sdvrptw", split(0, 1, demand=10), None),
    "min-visits may split": ("vrptw", INFEASIBLE, "min-visits", split(0, 1, demand=11), None),
    "within the limit": ("tnv50", {"max_total_visits": 4}, "sdvrptw", split(0, 1), 90),
    "another limit": ("tnv50", {"max_total_visits": 4}, "tnv50", split(0, 1, 2) | {"max_total_visits": 5}, None),
    "never solved": ("tnv50", INFEASIBLE, "vrptw", {}, None),
    "orders are served faster": ("sdvrptw", {}, "discrete-a", split(0, 1), None),
    "free splits are no orders": ("discrete-c", {}, "sdvrptw", split(0, 1), None),
    "fewer orders": ("discrete-c", {}, "discrete-a", split(0, 1), 90),
    "more orders": ("discrete-a", {}, "discrete-c", split(0, 1), None),
    "whole orders": ("discrete-a", {}, "vrptw", {}, 90),
    "with its duration": ("s0", II, "s0", {}, None),
    "with a short duration": ("s0", II, "s0", {"duration": 5}, 95),
    "without its vehicles": ("s0", {}, "s0", costing(3_000_180, **III), 90),
    "with its visits": ("s0", {"objective": "visit2"}, "s0", split(0, 0), 98),
    "with dear visits": ("s0", {"objective": "visit3"}, "s0", split(0, 0), None),
    "noise": ("s0", {}, "s0", costing(100 - 2e-6), None),
    "noise under III": ("s0", costing(3_000_180.0002, **III), "s0", costing(3_000_180, **III), None),
    "a cent under III": (
        "s0",
        costing(30_000_180.01, **III),
        "s0",
        costing(30_000_180, vehicles=30, **III),
        30_000_180,
    ),
    "waiting in milliseconds": ("s0", II, "s0", costing(99.998, **II) | split(1.8e12), None),
}


def test_a_plan_contradicts_a_claim_only_if_it_meets_the_policy_and_costs_less(tmp_path):
    rows = []
    for name, (policy, claim, plan_policy, plan, _) in CASES.items():
        rows.append(made_up(name, policy, 100, solver="claimant", **claim))
        rows.append(made_up(name, plan_policy, 90, **plan | {"seed": 2, "status": "feasible", "bound": None}))
    with selecting(tmp_path, rows) as select:
        found = dict(select("SELECT instance, plan_cost FROM contradicted_bounds"))
    assert found == {name: case[-1] for name, case in CASES.items() if case[-1]}


@pytest.fixture(scope="module")
def lies():
    """The liar calls its plans for "a" optimal and "b" infeasible, and its other cells take that over."""
    liar = {"solver": "liar", "solver_variant": "version=2", "seconds": 0.1}
    tnv = {"base_proved": True, **liar}
    return [
        made_up("a", "vrptw", 100, seconds=5),
        made_up("a", "sdvrptw", 80, seconds=5, run_id="truth"),
        made_up("a", "vrptw", 100, **liar),
        made_up("a", "sdvrptw", 95, run_id="lie", progress=[{"seconds": 0.05, "bound": 95}], **liar),
        made_up("a", "s0", 95, source_run_id="lie", **liar),
        made_up("a", "tnv50", 95, base_run_id="lie", max_total_visits=4, **tnv),
        made_up("b", "sdvrptw", 50, seconds=5, run_id="plan"),
        made_up("b", "sdvrptw", run_id="denial", **INFEASIBLE, **liar),
        made_up("b", "tnv50", base_run_id="denial", **INFEASIBLE, **tnv),
        made_up("c", "s0", 70, status="feasible", bound=65, run_id="superseded", source_run_id="x"),
        made_up("c", "s0", 60, run_id="later", source_run_id="x"),
    ]


@pytest.fixture(scope="module")
def select(tmp_path_factory, lies):
    with selecting(tmp_path_factory.mktemp("lies"), lies) as run:
        yield run


def test_each_false_claim_is_listed_with_its_plan(select):
    assert select(
        "SELECT run_id, solver, bound, plan_run_id, plan_solver, plan_cost FROM contradicted_bounds ORDER BY 1"
    ) == [
        ("denial", "liar", math.inf, "plan", "auto", 50),
        ("lie", "liar", 95, "truth", "auto", 80),
        ("superseded", "auto", 65, "later", "auto", 60),
    ]


def test_nothing_that_rests_on_a_false_claim_is_proved(select):
    assert select("SELECT solver, policy FROM savings WHERE proved") == [("auto", "sdvrptw")]
    assert select("SELECT policy FROM inconvenience WHERE proved AND solver = 'liar'") == []
    assert select(
        "SELECT policy FROM samples JOIN runs USING (run_id) WHERE solver = 'liar' AND sample = 'proved'"
    ) == [("vrptw",)]
    assert select("SELECT unproved, infeasible FROM sample_summary WHERE solver = 'liar'") == [(2, 0)]
    assert select("SELECT status FROM runs WHERE run_id = 'lie'") == [("optimal",)]


def test_a_false_bound_confines_no_saving(select):
    """The true saving is 20%, and the false bound would allow 5% at most."""
    sql = "SELECT policy, objective_low_pct, objective_high_pct FROM saving_intervals WHERE solver = 'liar' ORDER BY 1"
    assert select(sql) == [("s0", 5, 100), ("sdvrptw", 5, 100), ("tnv50", 0, 100)]


def test_a_liar_does_not_come_out_best(select):
    assert select("SELECT solver, problems, proved, doubted FROM solver_summary") == [
        ("auto", 3, 3, 0),
        ("liar", 3, 1, 2),
    ]
    assert select("SELECT max(proved) FROM cactus WHERE solver = 'liar'") == [(1,)]
    assert select("SELECT min(bound_gap_pct) FROM convergence WHERE solver = 'liar'") == [(pytest.approx(200 / 3),)]


def test_the_command_warns(tmp_path, lies, capsys):
    with writing(Store(stored(tmp_path, lies))) as writer:
        writer.plan_cells([lies[0]["cell_id"], "missing"])
    assert (print_findings(tmp_path), print_status(tmp_path), warn_of_contradictions(tmp_path)) == (3, 1, 3)
    printed, warning = capsys.readouterr(), "Checked plans contradict 3 bounds of auto, liar version=2."
    assert (printed.out.count(warning), printed.err.count(warning)) == (2, 1)


@pytest.mark.parametrize("name", ["study25", "draws25", "study50", "table1"])
def test_the_shipped_results_contradict_nothing(name, capsys):
    assert (warn_of_contradictions(Path("shipped") / name), capsys.readouterr().err) == (0, "")
