from dataclasses import replace

import pytest

from campaign.shipped import DATA
from solvers import Customer, Depot, InputError, Instance, Objective, Policy, derive, generate, read_instance
from solvers.problem.derive import DEMAND_SCENARIOS, instance_class


@pytest.mark.parametrize("name", ["vrptw", "min-visits", "sdvrptw", "nv7", "s0", "s2.5", "tnv25", "nv2+s0+total30"])
def test_a_policy_name_reads_back(name):
    assert Policy.named(name.upper()).name == name


@pytest.mark.parametrize("name", ["I", "II", "III", "time0.5+vehicle200+visit3"])
def test_an_objective_name_reads_back(name):
    assert Objective.named(name).name == name


def test_the_tnv_limit_follows_the_papers_example():
    assert Policy.named("tnv25").capped(50, 60) == Policy(max_total_visits=53)
    assert Policy.named("tnv7").capped(0, 100).max_total_visits == 7


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Policy.named("sdvrtpw"), 'Did you mean "sdvrptw"'),
        (lambda: Policy.named("nv0"), "at least 1"),
        (lambda: Policy.named("tnv101"), "0 to 100"),
        (lambda: Policy.named("nv2+nv3"), "twice"),
        (lambda: Objective.named("IV"), "Unknown objective"),
        (lambda: Objective(time_cost=-1), "time cost"),
        (
            lambda: Customer("Bakery", 0, 0, 1, earliest=17, latest=8),
            r"Bakery closes \(8\) before it opens \(17\)",
        ),
        (lambda: Customer(1, float("nan"), 0, 1), "coordinates of customer 1"),
        (
            lambda: Instance("", Depot(0, 0), [Customer(1, 0, 0, 1), Customer("1", 0, 0, 1)], 1),
            "more than once: 1",
        ),
        (lambda: derive(generate(customers=5), customers=6), "has 5 customers"),
        (lambda: derive(generate(), demand="D6"), "demand scenario"),
        (lambda: derive(generate(), rounding="trunc"), 'Did you mean "trunc1"'),
        (lambda: derive(generate(), capacity=1, demand="D4"), "too small"),
    ],
)
def test_bad_data_is_refused_with_its_cause(build, words):
    with pytest.raises(InputError, match=words):
        build()


@pytest.mark.parametrize(
    ("rounding", "closure", "far"),
    [
        ("trunc1", False, 5.6),
        ("trunc1", True, 5.6),
        ("round", False, 6),
        ("round", True, 5),
        ("exact", True, 32**0.5),
    ],
)
def test_rounding_and_closure(rounding, closure, far):
    customers = [Customer(1, 1, 1, 1), Customer(2, 4, 4, 1)]
    instance = Instance("diagonal", Depot(0, 0), customers, 1, rounding=rounding, closure=closure)
    assert instance.distance[0, 2] == pytest.approx(far)


def demands(name, scenario, customers=50):
    base = replace(generate(customers=50, seed=len(name) + int(name[-1])), name=name)
    return [customer.demand for customer in derive(base, customers=customers, demand=scenario).customers]


@pytest.mark.parametrize("scenario", DEMAND_SCENARIOS)
def test_drawn_demands_are_shared_in_a_class_and_fewer_customers_get_a_prefix(scenario):
    low, high = DEMAND_SCENARIOS[scenario]
    assert demands("R101", scenario) == demands("R112", scenario) != demands("R201", scenario)
    assert demands("R101", scenario, 25) == demands("R101", scenario)[:25]
    assert all(low <= demand <= high for demand in demands("RC101", scenario))


def test_instance_classes():
    assert list(map(instance_class, ["RC208", "c101", "R1_2_7", "bakery"])) == ["RC2", "C1", "R1", "bakery"]


def test_the_smallest_fleet_carries_the_total_demand():
    instance = Instance("", Depot(0, 0), [Customer(1, 1, 1, 0.1), Customer(2, 1, 1, 0.2)], 0.1)
    assert derive(instance, vehicles="min").vehicles == 3


@pytest.mark.parametrize("path", sorted((DATA / "instances").iterdir()), ids=lambda path: path.stem)
def test_the_shipped_instances_are_what_the_generator_draws(path):
    layout, customers, seed = path.stem.split("-")
    assert read_instance(path) == generate(layout, int(customers), int(seed))
