import math
import random
from dataclasses import replace

import pytest

from solvers import InputError, Plan, Route, Visit, check, make_solver, solve
from tests.support.instances import on_a_line, random_instance

INSTANCE = on_a_line((10, 6, {"earliest": 20, "latest": 30, "service": 5}), (11, 6), (12, 6), closes=100)
FIRST = Route(10, (Visit(1, 6, 20), Visit(2, 4, 26)))
SECOND = Route(0, (Visit(2, 2, 11), Visit(3, 6, 14)))
PLAN = Plan((FIRST, SECOND))


def with_visit(plan, route, position, **changes):
    visits = list(plan.routes[route].visits)
    visits[position] = replace(visits[position], **changes)
    return Plan((*plan.routes[:route], replace(plan.routes[route], visits=tuple(visits)), *plan.routes[route + 1 :]))


@pytest.mark.parametrize(
    ("objective", "cost"),
    [("I", 46), ("II", 46 + 53), ("III", 2_000_099), ("time0.5+vehicle7+visit2", 46 + 26.5 + 14 + 8)],
)
def test_a_valid_plan_is_priced(objective, cost):
    verdict = check(INSTANCE, PLAN, "nv2+s15+total4", objective)
    assert (verdict.violations, verdict.objective, verdict.routing_cost, verdict.duration) == (
        (),
        cost,
        46,
        27 + 26,
    )


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (Plan((FIRST,)), "Customer 3 receives 0"),
        (with_visit(PLAN, 1, 0, quantity=3), "Customer 2 receives 7"),
        (with_visit(with_visit(PLAN, 0, 1, quantity=5), 1, 0, quantity=1), "Route 1 carries 11"),
        (with_visit(PLAN, 1, 0, quantity=0), "must deliver something"),
        (with_visit(PLAN, 1, 0, quantity=math.nan), "must deliver something"),
        (with_visit(PLAN, 0, 1, start=25.9), "cannot arrive before 26"),
        (with_visit(PLAN, 1, 1, start=math.nan), "cannot arrive"),
        (Plan((Route(0, (Visit(1, 6, 19), Visit(2, 4, 26))), SECOND)), "outside the window from 20 to 30"),
        (Plan((Route(0, (Visit(1, 6, 31), Visit(2, 4, 40))), SECOND)), "outside the window from 20 to 30"),
        (with_visit(PLAN, 1, 1, start=89), "back at 101"),
        (Plan((FIRST, replace(SECOND, departure=-1))), "before the depot opens"),
        (with_visit(PLAN, 1, 1, customer=9), "customer 9, who is not in the instance"),
        (Plan((FIRST, SECOND, Route(0, ()))), "Route 3 visits nobody"),
    ],
)
def test_each_kind_of_broken_plan_is_rejected(plan, words):
    verdict = check(INSTANCE, plan)
    assert not verdict.valid
    assert words in " ".join(verdict.violations)


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ("vrptw", "visited 2 times"),
        ("min-visits", "visited 2 times"),
        ("s14.9", "15 apart"),
        ("total3", "4 visits in all"),
    ],
)
def test_each_rule_of_a_policy_is_enforced(policy, words):
    (violation,) = check(INSTANCE, PLAN, policy).violations
    assert words in violation


def test_rules_that_the_instance_sets_are_enforced():
    one, two, three = INSTANCE.customers
    strict = replace(INSTANCE, vehicles=1, customers=(one, replace(two, max_visits=1, max_span=3), three))
    assert len(check(strict, PLAN).violations) == 3


def test_a_tnv_policy_cannot_be_checked_without_its_limit():
    with pytest.raises(InputError, match="total visits"):
        check(INSTANCE, PLAN, "tnv50")


@pytest.mark.parametrize("seed", range(20))
def test_damage_to_any_visit_of_a_real_plan_is_noticed(seed):
    instance, draw = random_instance(seed, customers=9), random.Random(seed)
    plan = solve(instance, solver=make_solver("ruin-recreate", iterations=50)).plan
    assert check(instance, plan).valid
    for route, stops in enumerate(plan.routes):
        for position, visit in enumerate(stops.visits):
            customer = instance.customers[visit.customer - 1]
            for change in (
                {"quantity": visit.quantity + draw.choice([-0.01, 0.01])},
                {"start": draw.choice([customer.earliest - 0.01, customer.latest + 0.01])},
                {"customer": visit.customer % 9 + 1},
            ):
                assert not check(instance, with_visit(plan, route, position, **change)).valid
