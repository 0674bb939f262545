import json
from dataclasses import replace

import pytest

from solvers import InputError, check, make_solver, read_instance, read_plan, solve, write_plan
from tests.support.files import TABLE, VRPLIB
from tests.support.instances import on_a_line, random_problem

LINE = on_a_line((10, 6), (11, 6), (12, 6))
AWKWARD_IDS = ["=SUM(A1)", 'The "Inn" (north)', "-", "+49", "@home", "a,b;c", "Straße 7", "0"]


def verdict(saved, text, instance=LINE, policy="sdvrptw", objective="I"):
    return check(instance, read_plan(saved(text), instance, policy), policy, objective)


@pytest.mark.parametrize("suffix", ["json", "csv", "sol"])
@pytest.mark.parametrize("seed", range(16))
def test_every_format_reads_back_as_a_plan_of_the_same_cost(tmp_path, seed, suffix):
    instance, policy, objective = random_problem(seed, customers=8)
    customers = [replace(each, id=name) for each, name in zip(instance.customers, AWKWARD_IDS, strict=True)]
    instance = replace(instance, customers=customers, vehicles=None, clock=seed % 2 == 0, rounding="exact")
    policy = replace(policy, max_visits=None)
    result = solve(instance, policy, objective, solver=make_solver("ruin-recreate", iterations=50))
    write_plan(tmp_path / f"plan.{suffix}", instance, result)
    found = check(instance, read_plan(tmp_path / f"plan.{suffix}", instance, policy), policy, objective)
    assert (found.violations, found.objective) == ((), pytest.approx(result.objective, abs=1e-4))


def test_plans_show_the_users_ids_and_clock_times_and_no_formula(saved, tmp_path):
    instance = read_instance(
        saved("id,x,y,demand,from,to\ndepot,0,0,,06:00,18:00\n=1+1,30,0,2.5,8:15,9:00\n"), capacity=5
    )
    for suffix in ("json", "csv", "sol"):
        write_plan(tmp_path / f"plan.{suffix}", instance, solve(instance))
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8").splitlines()[
        1
    ] == "1,07:45,1,'=1+1,2.5,08:15,08:15,09:00"
    assert (tmp_path / "plan.sol").read_text() == 'Route #1: "=1+1"(2.5)\nCost 60\n'
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["visits"] == [
        {"customer": "=1+1", "quantity": 2.5, "start": 495, "start_clock": "08:15"}
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 2 3\nCost 46",
        "Routes: 2\nroute 1:\t1\t2(4)\r\nROUTE 2: 2 3(6)\n",
        "Route 1: 0 - 1 ( 6 ) - 2 ( 4 ) - 0\nRoute 2: 0 - 2 ( 2 ) - 3 ( 6 ) - 0\n46\n",
        "[[1, 2], [2, 3]]",
        "Route #1: 1->2\nRoute #2: 2 -> 3",
        "route,customer\n1,0\n1,1\n1,2\n1,0\n2,0\n2,2\n2,3\n2,0\n",
        '{"routes": [{"visits": [{"customer": 1}, {"customer": "2", "start": 30}]}, {"visits": [2, 3]}]}',
        "Route;Stop;Customer\nA;2;2\nB;1;2\nA;1;1\nB;2;3\n",
        "route,customer\n1,1\n1.0,2\n2,2\n2e0,3\n",
    ],
)
def test_quantities_and_times_are_worked_out(saved, text):
    found = verdict(saved, text, policy="s0", objective="II")
    assert (found.violations, found.objective) == ((), 92)


def test_a_solution_that_counts_customers_from_1_is_matched_by_position(saved, caplog):
    instance = read_instance(saved(VRPLIB))
    assert verdict(saved, "Route #1: 1 2\nRoute #2: 2 3\n", instance).valid
    assert "numbered from 1" in caplog.text


TIMED = on_a_line((10, 6, {"latest": 15}), (11, 6, {"service": 5}), (12, 6, {"earliest": 40, "latest": 40}), closes=55)


@pytest.mark.parametrize(
    ("text", "policy", "violations"),
    [
        ("Route #1: 1 2\nRoute #2: 3", "sdvrptw", ["Route 1 carries 12, above the capacity of 10."]),
        ("Route #1: 1\nRoute #2: 3", "sdvrptw", ["Customer 2 receives 0, but the demand is 6."]),
        (
            "Route #1: 1 9\nRoute #2: 2\nRoute #3: 3",
            "sdvrptw",
            ["Route 1 visits customer 9, who is not in the instance."],
        ),
        ("Route #1: 1(6) 2(4)\nRoute #2: 2(1) 3", "sdvrptw", ["Customer 2 receives 5, but the demand is 6."]),
        (
            "Route #1: 2 1\nRoute #2: 2 3",
            "sdvrptw",
            ["Route 1 serves customer 1 at 17, outside the window from 0 to 15."],
        ),
        ("Route #1: 1 2\nRoute #2: 3 2", "sdvrptw", ["Route 2 is back at 57, after the depot closes at 55."]),
        ("Route #1: 1 2\nRoute #2: 2 3", "vrptw", ["Customer 2 is visited 2 times, but the limit is 1."]),
    ],
)
def test_only_the_rules_that_must_break_are_named(saved, text, policy, violations):
    assert list(verdict(saved, text, TIMED, policy).violations) == violations


def test_a_column_that_is_not_checked_is_named(saved, caplog):
    assert verdict(saved, "route,customer,crates\n1,1,1\n2,2,1\n3,3,1\n").valid
    assert "these columns are not checked: crates" in caplog.text


def test_a_clock_time_stands_for_its_minute_and_no_more(saved):
    instance = read_instance(saved(TABLE))
    plan = 'route,departure,customer,start\n1,07:50,Café,08:00\n2,,007,\n3,,"Mill, North",\n'
    assert verdict(saved, plan, instance).valid
    (fault,) = verdict(saved, plan.replace("07:50", "07:55"), instance).violations
    assert "cannot arrive before 08:05" in fault


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Route #1: 1(6 2", r'row 1: "\(6 2" is not a visit'),
        ("Route #1: 1\nRoute #2: 2(some)", 'row 2: "some" is not a number'),
        ("Route #1: 1\nRoute two: 2", "row 2: a route must start like"),
        ('{"routes": [{"visits": [{"quantity": 1}]}]}', 'route 1, visit 1: "customer" is missing'),
        ('{"routes": [', "row 1: this is not JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("route,stop,customer\n1,1,1\n1,1,2\n", "row 3: route 1 already has a stop 1"),
        ("hello", "this is not a plan"),
        ("Route #1: 1\nRute #2: 2", "row 2: a route must start like"),
        ('[[{"customer": 1, "qty": 1}]]', 'visit 1: unknown key "qty"'),
        ('[[{"customer": 1, "start": 10, "start_clock": "15:00"}]]', "disagree"),
    ],
    ids=range(11),
)
def test_a_faulty_plan_names_the_place_and_the_cause(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_plan(saved(text), LINE)
