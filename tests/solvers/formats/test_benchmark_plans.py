"""Plans for the tools of DIMACS and CVRPLIB, which know no closure."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import pytest

from solvers import (
    Customer,
    Depot,
    InputError,
    Instance,
    Plan,
    Result,
    Route,
    Status,
    Visit,
    check,
    derive,
    read_instance,
    read_plan,
    solve,
    write_plan,
)
from tests.support.files import EXAMPLES
from tests.support.instances import on_a_line

CLOSURE = read_instance(EXAMPLES / "closure.vrp")


@pytest.fixture
def written(tmp_path):
    """Writes routes of ids, each of which gets its whole demand, and returns the lines once they have checked."""

    def write(instance, routes, plan_format):
        demands = {customer.id: customer.demand for customer in instance.customers}
        plan = Plan(tuple(Route(0, tuple(Visit(name, demands[name], 0) for name in route)) for route in routes))
        result = Result(status=Status.FEASIBLE, plan=plan, seconds=1.5)
        write_plan(tmp_path / "plan.sol", instance, result, plan_format=plan_format)
        assert check(instance, read_plan(tmp_path / "plan.sol", instance)).violations == ()
        return (tmp_path / "plan.sol").read_text().splitlines()

    return write


def test_dimacs_spells_out_shortcuts_and_counts_from_the_depot(written):
    *routes, cost, processor, seconds = written(CLOSURE, [[2], [3], [4]], "dimacs")
    assert routes == [
        "Route 1: 0 - 1 ( 6 ) - 0",
        "Route 2: 0 - 1 ( 0 ) - 2 ( 6 ) - 1 ( 0 ) - 0",
        "Route 3: 0 - 3 ( 6 ) - 0",
    ]
    assert (cost, bool(processor), seconds) == ("16", True, "1.500")


def test_cvrplib_states_the_cost_on_the_direct_arcs(written, caplog):
    assert written(CLOSURE, [[2], [3], [4]], "cvrplib") == (EXAMPLES / "closure.sol").read_text().splitlines()
    assert "states the cost on the direct arcs, 18" in caplog.text


@pytest.mark.parametrize("step", [2, 3, 5])
def test_a_dimacs_plan_costs_what_it_states_on_plain_rounded_distances(tmp_path, step):
    """A diagonal is full of shortcuts, and every spot on it has two customers."""
    spots = [(0, 0), *((at * step % 7 + 1,) * 2 for at in range(14))]
    customers = [Customer(node, *spots[node], 4 + node % 5) for node in range(1, len(spots))]
    instance = Instance("diagonal", Depot(0, 0), customers, 10, rounding="round")
    result = solve(instance, solver="greedy")
    write_plan(tmp_path / "plan.txt", instance, result, plan_format="dimacs")
    *routes, cost, _, _ = (tmp_path / "plan.txt").read_text().splitlines()
    walks = [[spots[int(node)] for node in re.findall(r"[:-] (\d+)", route)] for route in routes]
    assert "( 0 )" in "".join(routes)
    assert sum(round(math.dist(*arc)) for walk in walks for arc in pairwise(walk)) == int(cost) == result.routing_cost
    assert check(instance, read_plan(tmp_path / "plan.txt", instance)).routing_cost == result.routing_cost


def test_a_shortcut_through_the_depot_starts_another_route_if_the_fleet_has_one(written):
    instance = on_a_line((-1.4, 1), (1.4, 1), rounding="round")
    assert written(instance, [[1, 2]], "dimacs")[:3] == ["Route 1: 0 - 1 ( 1 ) - 0", "Route 2: 0 - 2 ( 1 ) - 0", "4"]
    with pytest.raises(InputError, match="has 2 routes for 1, and the fleet has 1"):
        written(replace(instance, vehicles=1), [[1, 2]], "dimacs")


def test_a_way_round_the_depot_is_preferred(written):
    instance = on_a_line((-1.4, 1), (1.4, 1), (0, 1), rounding="round")
    assert written(instance, [[1, 2], [3]], "dimacs")[0] == "Route 1: 0 - 1 ( 1 ) - 3 ( 0 ) - 2 ( 1 ) - 0"


@pytest.mark.parametrize(
    ("ids", "numbers", "notice"),
    [
        ((1, 3), "3 1", False),
        ((2, 1), "1 2", False),
        ((2, 3), "2 1", False),
        ((2, 4), "3 1", False),
        (("0", "A"), "2 1", True),
        ((7, 9), "2 1", True),
    ],
)
def test_ids_that_count_from_1_are_kept_and_others_give_way_to_positions(written, caplog, ids, numbers, notice):
    instance = Instance("two", Depot(0, 0), [Customer(name, x, 0, 1) for x, name in enumerate(ids, start=1)], 10)
    assert written(instance, [ids[::-1]], "cvrplib")[0] == f"Route #1: {numbers}"
    assert ("The plan numbers" in caplog.text) == notice
    assert re.findall(r"(\d) \(", written(instance, [ids[::-1]], "dimacs")[0]) == numbers.split()


def solomon_file(*ids):
    """The depot, a customer without demand, and two with."""
    rows = [f"{name} {x} 0 {int(x > 1)} 0 99 0" for x, name in enumerate(ids)]
    return "\n".join(["idle", "VEHICLE", "NUMBER CAPACITY", "2 10", "CUSTOMER", *rows])


IDLE_FIRST_VRPLIB = """DIMENSION : 4\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 1 0\n3 2 0\n4 3 0\nDEMAND_SECTION\n1 0\n2 0\n3 1\n4 1\nDEPOT_SECTION\n1\n-1\nEOF
"""


@pytest.mark.parametrize(
    ("content", "numbers"),
    [
        ("3 10\n0 1 1\n0 0\n1 0\n2 0\n3 0\n", "2 3"),
        (solomon_file(0, 1, 2, 3), "2 3"),
        (solomon_file(1, 2, 3, 4), "2 3"),
        (solomon_file(0, 10, 30, 20), "2 3"),
        (solomon_file(0, 1, 3, 2), "3 2"),
        (IDLE_FIRST_VRPLIB, "2 3"),
    ],
)
def test_a_customer_without_demand_keeps_its_place_in_the_numbering(saved, written, tmp_path, content, numbers):
    instance = derive(read_instance(saved(content)), capacity=5)
    route = [customer.id for customer in instance.customers]
    assert written(instance, [route], "cvrplib")[0] == f"Route #1: {numbers}"
    assert re.findall(r"(\d) \(", written(instance, [route], "dimacs")[0]) == numbers.split()
    assert [visit.customer for visit in read_plan(tmp_path / "plan.sol", instance).routes[0].visits] == route
    unplaced = replace(instance, customers=[replace(each, file_position=None) for each in instance.customers])
    assert (unplaced, hash(unplaced)) == (instance, hash(instance))


TWO = on_a_line((1, 6), (2, 6, {"latest": 2}))
BY_THE_FIRST, DIRECT = [[0, 1, 5], [1, 0, 1], [5, 1, 0]], [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    ("instance", "policy", "plan_format", "words"),
    [
        (on_a_line((1, 15)), "sdvrptw", "cvrplib", "visits each customer once, and this one splits 1"),
        (on_a_line((1, 15)), "vrptw", "dimacs", "no plan to write: the result is infeasible"),
        (on_a_line((1, 6)), "discrete-a", "dimacs", "cannot name the bundle"),
        (replace(TWO, distances=BY_THE_FIRST), "vrptw", "cvrplib", "needs them. .* serves customer 2 at 5"),
        (replace(TWO, distances=BY_THE_FIRST, times=DIRECT), "vrptw", "dimacs", "to customer 2 is not the fastest"),
    ],
)
def test_a_plan_that_a_format_cannot_express_leaves_the_file_alone(saved, instance, policy, plan_format, words):
    file = saved("earlier", "plan.sol")
    with pytest.raises(InputError, match=words):
        write_plan(file, instance, solve(instance, policy), plan_format=plan_format)
    assert file.read_text() == "earlier"


@pytest.mark.parametrize(
    "route", ["0-1(0)-2(6)-0", "0 \u2013 1 ( 0 ) \u2013 2 ( 6 ) \u2013 0", "0 - 1 ( 0.0 ) - 2 - 0"]
)
def test_read_plan_leaves_out_pass_throughs_and_says_if_that_matters(saved, caplog, route):
    file = saved(f"Route 1: {route}\nRoute 2: 0 - 1 ( 6 ) - 0\nRoute 3: 0 - 3 ( 6 ) - 0\nRoute 4: 0 - 0\n")
    assert check(CLOSURE, read_plan(file, CLOSURE), "vrptw").valid
    assert "pass-throughs" not in caplog.text
    read_plan(file, replace(CLOSURE, closure=False))
    assert "leaving out the pass-throughs changes" in caplog.text
