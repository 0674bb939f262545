"""Published optima on Solomon's instances."""

import pytest

from solvers import Limits, Status, derive, read_instance, solve


@pytest.mark.parametrize(
    ("name", "capacity", "optimum"),
    [("R101", 50, 1190.7), ("RC101", 50, 1708.3), ("C101", 100, 587.5), ("R101", 100, 1043.8)],
)
@pytest.mark.parametrize("solver", ["branch-and-cut", "branch-and-price"])
def test_split_optima_at_50_customers_are_proved(solomon, solver, name, capacity, optimum):
    instance = derive(read_instance(solomon / f"{name}.txt"), customers=50, capacity=capacity)
    result = solve(instance, limits=Limits(600), solver=solver)
    assert (result.status, result.objective) == (Status.OPTIMAL, optimum)


def test_an_unsplit_optimum_without_closure_is_proved(solomon):
    instance = derive(read_instance(solomon / "C101.txt"), customers=25, capacity=50, closure=False)
    result = solve(instance, "vrptw", limits=Limits(600))
    assert (result.status, result.objective) == (Status.OPTIMAL, 516.9)
