import math

import pytest

from solvers import Customer, InputError, derive, make_solver, read_instance, solve
from tests.support.files import DIMACS


def test_a_file_has_no_windows_and_rounded_distances(saved):
    instance = read_instance(saved(DIMACS, "line.sd"))
    assert (instance.name, instance.capacity, instance.rounding, instance.depot.latest) == (
        "line",
        10,
        "round",
        math.inf,
    )
    assert instance.customers[2] == Customer(3, 12, 1, 6)
    assert len(solve(derive(instance, vehicles="min"), "sdvrptw").plan.routes) == 2
    assert solve(derive(instance, vehicles="min"), "vrptw").status == "infeasible"


@pytest.mark.parametrize(
    "content",
    [DIMACS.replace("\n", " "), DIMACS.replace(" ", "\r\n"), "A title\n\n" + DIMACS, DIMACS.replace(" ", ";")],
)
def test_the_numbers_are_a_stream(saved, content):
    assert read_instance(saved(content)) == read_instance(saved(DIMACS))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (DIMACS[:-5], "row 5: 3 customers take 13 numbers in the DIMACS format, but the file ends after 11"),
        (DIMACS + "4 4\n", "row 7: there are more numbers than 3 customers take"),
        (DIMACS.replace("6 6 6", "6 -6 6"), "row 2: the demand of customer 2"),
        (DIMACS.replace("11 0", "inf 0"), 'row 5: "inf" is not a number'),
        ("2000000000 10\n", "row 1: the instance has more than the limit of 5,000 customers"),
    ],
)
def test_a_faulty_file_names_the_row_and_the_cause(saved, content, words):
    with pytest.raises(InputError, match=words):
        read_instance(saved(content))


def test_every_public_file_gets_a_plan_on_the_smallest_fleet(sdvrp):
    instances = [derive(read_instance(path), vehicles="min") for path in sdvrp.glob("*/*")]
    assert len(instances) == 95
    for instance in instances:
        result = solve(instance, solver=make_solver("ruin-recreate", iterations=20))
        assert result.plan, (instance.name, result.message)
