"""Problems whose demands come in bundles."""

from dataclasses import replace

import pytest

from solvers import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Objective,
    Order,
    Plan,
    Policy,
    Route,
    Status,
    Visit,
    check,
    derive,
    generate,
    make_solver,
    solve,
)
from solvers.methods.branch_and_price import branching
from solvers.problem.orders import scenario_orders
from tests.support.exhaustive import optimum_with_orders
from tests.support.instances import on_a_line, random_problem_with_orders

PATIENT = Limits(600)
BARE = {"warm_start": False, "subset_row_cuts": False, "strong_path_cuts": False, "arc_fixing": False}
FROZEN, DRY = Order("frozen", ["peas", "fish"], 4, 5), Order("dry", ["rice"], 2, 1)
BOTH = Order("both", ["peas", "fish", "rice"], 6, 5)
SHOP = on_a_line((10, 6, {"orders": [FROZEN, DRY, BOTH]}), (11, 8, {"latest": 12}), (12, 6, {"earliest": 100}))


@pytest.mark.parametrize(
    ("seed", "customers"), [*((seed, 3) for seed in range(60)), *((seed, 4) for seed in range(60, 70))]
)
def test_optima_equal_those_of_an_exhaustive_search(seed, customers):
    problem = random_problem_with_orders(seed, customers)
    best = optimum_with_orders(*problem)
    for solver in ("auto", make_solver("branch-and-price", **BARE)):
        result = solve(*problem, PATIENT, solver=solver)
        assert result.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL), result.message
        assert result.objective == pytest.approx(best, abs=1e-5)


def test_branching_on_paths_alone_reaches_the_same_optima(monkeypatch):
    """The last level of branching is rarely reached, so here it is the only one, and takes the longest paths."""
    problems = [(derive(generate("random", 12, seed), demand="D1"), "discrete-a", "I", PATIENT) for seed in (1, 10, 14)]
    expected, lengths = [solve(*problem).objective for problem in problems], set()

    def longest_paths(routes, longest):
        for length in (3, 4, 2, 1):
            if paths := branching._fractional_paths_of(routes, length):
                lengths.add(length)
                return paths
        return {}

    monkeypatch.setattr(branching, "_fractional", lambda flow: ())
    monkeypatch.setattr(branching, "_fractional_paths", longest_paths)
    solver = make_solver("branch-and-price", **BARE)
    assert [solve(*problem, solver=solver).objective for problem in problems] == expected
    assert 3 in lengths


def test_scenarios_round_the_larger_part_of_a_whole_demand_up():
    def sizes(demand):
        return [(order.size, order.service) for order in scenario_orders(demand, 12, "c")]

    assert sizes(30) == [(30, 12), (15, 6), (15, 6), (23, 9), (7, 3), (28, 11), (2, 1)]
    assert sizes(3) == [(3, 12), (2, 6), (1, 6)]
    assert sizes(2.5)[3:5] == [(1.875, 9), (0.625, 3)]


def test_a_small_order_is_quick_enough_to_reach_the_next_window():
    result = solve(SHOP)
    routes = {tuple((visit.customer, visit.order) for visit in route.visits) for route in result.plan.routes}
    assert (result.status, result.objective, solve(SHOP, "vrptw").objective) == (Status.OPTIMAL, 46, 66)
    assert {frozenset(route) for route in routes} == {
        frozenset({(1, "dry"), (2, "whole")}),
        frozenset({(1, "frozen"), (3, "whole")}),
    }


def test_shares_of_a_service_time_that_no_decimal_gives_stay_exact():
    thirds = [(10, 2, {"orders": [Order("all", "a", 2, 2 / 3)], "latest": latest}) for latest in (10, 11, 11.5, 12)]
    assert solve(on_a_line(*thirds)).objective == 20


@pytest.mark.parametrize("solver", ["auto", make_solver("ruin-recreate", iterations=3000)])
def test_orders_that_cannot_be_combined_take_separate_vehicles(solver):
    instance = on_a_line(*[(x, 6, {"orders": [FROZEN, DRY]}) for x in (10, 11)], capacity=20)
    assert solve(instance, solver=solver).objective == 44


def test_two_path_cuts_hold_where_closure_would_remove_the_only_decimals():
    places = [(4, 12, 6, 40, 45), (17, 3, 4, 24, 54), (16, 6, 2, 23, 28), (13, 2, 2, 47, 52)]
    customers = [
        Customer(number, x, y, demand, earliest=opens, latest=closes, service=10)
        for number, (x, y, demand, opens, closes) in enumerate(places, start=1)
    ]
    instance = Instance("detour", Depot(10, 10, latest=300), customers, 10, rounding="round")
    distances = instance.distance.copy()
    distances[1, 2] = 999.5
    instance = replace(instance, distances=distances, rounding="exact", closure=False)
    best = optimum_with_orders(instance, Policy(orders="a"), Objective())
    assert solve(instance, "discrete-a", solver=make_solver("branch-and-price", warm_start=False)).objective == best


def test_halves_of_different_pairs_are_not_mixed():
    halves = [Order(items, list(items), 2, 1) for items in ("ab", "cd", "ac", "bd")]
    result = solve(on_a_line((10, 4, {"orders": halves}), (11, 8), (12, 8)))
    assert (result.status, result.objective) == (Status.OPTIMAL, 46)


def test_a_tnv_limit_counts_from_the_visits_that_the_orders_need():
    result = solve(on_a_line(*[(x, 6, {"orders": [FROZEN, DRY]}) for x in (10, 11)], capacity=20), "tnv0")
    assert (result.objective, result.max_total_visits) == (44, 4)


def test_sizes_with_many_decimals_overload_no_vehicle():
    demands = [2.1234569, 2.3765439, 2.7182819, 2.2817189, 0.5000009]
    result = solve(on_a_line(*enumerate(demands, start=10)), "discrete-a")
    assert (result.status, len(result.plan.routes)) == (Status.OPTIMAL, 2), result.message


def test_the_heuristic_divides_orders_where_that_pays():
    instance = derive(generate("clustered", 25), demand="D5")
    unsplit, halved = (
        solve(instance, policy, solver=make_solver("ruin-recreate", iterations=30_000)).objective
        for policy in ("vrptw", "discrete-a")
    )
    assert halved < 0.9 * unsplit


@pytest.mark.parametrize(
    ("instance", "policy", "words"),
    [
        (derive(SHOP, capacity=3, customers=1), "sdvrptw", "items of customer 1 cannot all come in bundles"),
        (
            derive(SHOP, capacity=5, customers=1),
            "vrptw",
            "bundles of customer 1 that fit the capacity (5) take too many",
        ),
        (on_a_line((10, 25)), "discrete-c", "items of customer 1 cannot all come in bundles"),
    ],
)
def test_an_infeasible_problem_names_the_customer(instance, policy, words):
    result = solve(instance, policy)
    assert result.status is Status.INFEASIBLE
    assert words in result.message


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([[(4, 10, "frozen"), (2, 15, "dry")]], "brings customer 1 more than one bundle"),
        ([[(4, 10, "frozen")], [(2, 10, "frozen")]], "receives the items fish, peas more than once"),
        ([[(6, 10, "frozen")]], "does not receive the items rice"),
        ([[(3, 10, "frozen")], [(3, 10, "dry")]], 'receives 3 as the bundle "frozen", whose size is 4'),
        ([[(6, 10, "all")]], 'has no bundle "all"'),
        ([[(3, 10, None)], [(3, 10, None)]], "match no combination of its bundles"),
    ],
)
def test_the_checker_names_each_broken_rule_on_orders(routes, words):
    plan = Plan(tuple(Route(0, tuple(Visit(1, *visit) for visit in route)) for route in routes))
    assert any(words in violation for violation in check(derive(SHOP, customers=1), plan).violations)


def test_the_checker_tells_orders_by_their_sizes_and_times_them():
    plan = Plan((Route(0, (Visit(1, 2, 10),)), Route(0, (Visit(1, 4, 10),))))
    verdict = check(derive(SHOP, customers=1), plan)
    assert (verdict.violations, verdict.duration) == ((), 40 + DRY.service + FROZEN.service)
    alike = on_a_line((10, 4, {"orders": [Order("slow", "a", 2, 9), Order("quick", "b", 2, 1)]}))
    with pytest.raises(InputError, match="several ways"):
        check(alike, Plan((Route(0, (Visit(1, 2, 10),)),) * 2))


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ([FROZEN, replace(DRY, size=3)], 'come to 7 as "frozen" and "dry", but the demand is 6'),
        ([FROZEN, Order("mixed", ["fish", "rice"], 3, 1)], "No combination"),
        ([BOTH, replace(BOTH, name="again")], "hold the same items"),
        ([FROZEN, replace(DRY, name="frozen")], "on more than one bundle"),
        ([Order(item, [item], 6 / 17, 0) for item in range(17)], "16 separable items"),
    ],
)
def test_unsound_orders_are_refused(orders, words):
    with pytest.raises(InputError, match=words):
        on_a_line((10, 6, {"orders": orders}))


def test_demands_are_not_drawn_over_orders():
    with pytest.raises(InputError, match="has bundles"):
        derive(SHOP, demand="D1")
