"""Every solver against the known optima of `tests/cases`."""

import csv
import os
from dataclasses import replace

import pytest

from solvers import Limits, Policy, Status, derive, make_solver, read_instance, solve
from solvers.registry import SOLVERS
from tests.support.instances import CASES, on_a_line
from tests.support.listing import WAYS, forced

with (CASES / "optima.csv").open() as file:
    ROWS = list(csv.DictReader(file))
with (CASES / "shifts.csv").open() as file:
    SHIFT_ROWS = list(csv.DictReader(file))

EXACT = ["branch-and-cut", "branch-and-price"]
SPANS = ("s0", "s10")
UNTIMED = ["local-extension", "sd-mtz", "sd-cf", "sd-cfrp"]
"""Exact methods that cover neither spans nor a price on time."""
UNTIMED_ROWS = [row for row in ROWS if row["objective"] == "I" and row["policy"] not in SPANS]
WHOLE = "SPLITLAB_CONFORMANCE" in os.environ
"""`make conformance` gives the slow methods every row, in place of a slice."""
SLOW = {"branch-and-cut": ("T116", "s0"), "branch-and-price": ("T533", "s0")}
HEURISTICS = {"greedy": {}, "ruin-recreate": {"iterations": 500}}


def each_of(rows):
    return pytest.mark.parametrize("row", rows, ids=lambda row: "-".join(list(row.values())[:5]))


def solved(row, solver, seconds=600):
    vehicles, shift, visits = (
        int(row.get(key) or 0) or None for key in ("vehicles", "max_duration", "max_total_visits")
    )
    instance = derive(read_instance(CASES / f"{row['instance']}.txt"), vehicles=vehicles, max_duration=shift)
    policy = replace(Policy.named(row["policy"]), max_total_visits=visits)
    return solve(instance, policy, row["objective"], Limits(seconds), solver=solver)


def assert_exact(row, result):
    if row["optimum"] == "infeasible":
        assert result.status is Status.INFEASIBLE
    else:
        optimum = float(row["optimum"])
        assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, optimum, optimum), result.message


def assert_consistent(row, result):
    """Whatever a solver claims is true, though it may not claim everything."""
    if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
        assert_exact(row, result)
    elif row["optimum"] == "infeasible":
        assert result.status is Status.UNKNOWN, result.message
    else:
        assert result.status in (Status.FEASIBLE, Status.UNKNOWN), result.message
        assert (result.bound or 0) <= float(row["optimum"]) <= (result.objective or float("inf"))


def test_the_suite_is_whole_and_covers_every_solver():
    assert [row["objective"] for row in ROWS] == ["I", "II", "III"] * 140
    assert {*EXACT, *UNTIMED, *HEURISTICS, "auto", "column-heuristic", "vehicle-indexed", "pyvrp"} == set(SOLVERS)


def rows_for(solver):
    """Return the rows that an exact method proves.

    Objective III is II with a price on vehicles, and both are slow. So outside `make conformance`, the methods take one
    each, and swap from one problem to the next. Every row is proved, and both methods meet every problem with a price
    on time, except where `SLOW` leaves both of its rows to the other.
    """

    def prover(index, row):
        if slow := [name for name in EXACT if SLOW[name] == (row["instance"], row["policy"])]:
            return EXACT[1 - EXACT.index(slow[0])]
        return EXACT[index % 2]  # A problem has three rows in turn, so its parity alternates.

    return [row for index, row in enumerate(ROWS) if WHOLE or row["objective"] == "I" or prover(index, row) == solver]


@each_of(rows_for("branch-and-cut"))
def test_branch_and_cut_proves_the_optimum(row):
    assert_exact(row, solved(row, "branch-and-cut"))


@each_of(rows_for("branch-and-price"))
def test_branch_and_price_proves_the_optimum(row):
    assert_exact(row, solved(row, "branch-and-price"))


@each_of(ROWS[::11])
@pytest.mark.parametrize("solver", EXACT)
def test_exact_methods_need_no_warm_start(row, solver):
    assert_exact(row, solved(row, make_solver(solver, warm_start=False)))


@pytest.mark.parametrize("turn", range(len(WAYS) * len(ROWS)) if WHOLE else range(0, len(WAYS) * len(ROWS), 43))
def test_each_part_of_branch_and_price_proves_the_optimum_on_its_own(monkeypatch, turn):
    row = ROWS[turn // len(WAYS)]
    assert_exact(row, solved(row, forced(monkeypatch, turn)))


@each_of(SHIFT_ROWS)
@pytest.mark.parametrize("solver", [*EXACT, "auto"])
def test_the_optimum_under_shifts_is_proved(row, solver):
    assert_exact(row, solved(row, solver))


@pytest.mark.parametrize("turn", range(0, len(WAYS) * len(SHIFT_ROWS), 1 if WHOLE else 9))
def test_each_part_of_branch_and_price_proves_the_optimum_under_shifts(monkeypatch, turn):
    row = SHIFT_ROWS[turn // len(WAYS)]
    assert_exact(row, solved(row, forced(monkeypatch, turn)))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_honours_shifts_or_declines(solver):
    """One vehicle could serve both customers in 40, and two need 20 each."""
    result = solve(on_a_line((10, 3), (-10, 3), max_duration=39), "sdvrptw", "vehicle5", Limits(0.2), solver=solver)
    if solver in (*UNTIMED, "vehicle-indexed", "column-heuristic"):
        assert (result.status, "a route's duration" in result.message) == (Status.SKIPPED, True)
    else:
        assert result.objective == 50


@each_of(ROWS[::13])
def test_auto_proves_the_optimum(row):
    assert_exact(row, solved(row, "auto"))


@each_of(UNTIMED_ROWS if WHOLE else UNTIMED_ROWS[3::13])
@pytest.mark.parametrize("solver", UNTIMED)
def test_the_compact_papers_methods_prove_what_they_accept(row, solver):
    assert_exact(row, solved(row, make_solver(solver, warm_start=False)))


@each_of(ROWS if WHOLE else ROWS[::29])
@pytest.mark.parametrize("load_flows", [False, True])
def test_the_baseline_never_contradicts_an_optimum(row, load_flows):
    solver = make_solver("vehicle-indexed", load_flows=load_flows, capacity_cuts=load_flows)
    assert_consistent(row, solved(row, solver, seconds=1 if WHOLE else 0.5))


@each_of(ROWS[::13])
def test_the_column_heuristic_gives_valid_plans_or_declines(row):
    result = solved(row, "column-heuristic")
    if result.status is not Status.SKIPPED or row["policy"] not in SPANS:
        assert_consistent(row, result)
        assert result.bound is None


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("policy", "objective", "words", "declining"),
    [
        ("discrete-a", "I", "bundles", SOLVERS.keys() - {"auto", "branch-and-price", "ruin-recreate"}),
        ("s0", "I", "span", {*UNTIMED, "column-heuristic"}),
        ("sdvrptw", "II", "duration", UNTIMED),
    ],
)
def test_a_solver_declines_what_it_does_not_cover(solver, policy, objective, words, declining):
    result = solve(on_a_line((10, 6), (11, 6)), policy, objective, Limits(0.05), solver=solver)
    assert (result.status is Status.SKIPPED) == (words in result.message) == (solver in declining), result.message


@each_of(ROWS + SHIFT_ROWS)
@pytest.mark.parametrize("solver", HEURISTICS)
def test_heuristics_give_valid_plans(row, solver):
    result = solved(row, make_solver(solver, **HEURISTICS[solver]))
    assert_consistent(row, result)
    if row["optimum"] != "infeasible" and not row.get("vehicles"):
        assert result.status is Status.FEASIBLE


@each_of(ROWS[::9] + SHIFT_ROWS[::5])
@pytest.mark.parametrize("cut_demands", [True, False])
def test_pyvrp_gives_valid_plans_or_declines(row, cut_demands):
    result = solved(row, make_solver("pyvrp", cut_demands=cut_demands), seconds=0.05)
    if result.status is Status.SKIPPED:
        assert (row["policy"][0], "visits together" in result.message) == ("s", True)
    else:
        assert_consistent(row, result)
