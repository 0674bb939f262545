"""Stores filled without Ray."""

from campaign.execution.worker import Worker
from campaign.grid.cells import Cell, Variant
from campaign.grid.settings import SolverChoice
from campaign.store.folder import Store
from campaign.store.records import Task, run_row
from solvers import Limits, Objective, Policy, make_solver


def cell(instance, policy="sdvrptw", objective="I", solver="auto", seconds=60, seed=1):
    choice = SolverChoice(solver, make_solver(solver))
    return Cell(
        Variant(instance, None),
        Policy.named(policy),
        Objective.named(objective),
        choice,
        seed,
        Limits(seconds),
    )


def solved_row(each, attempt=1):
    task = Task(each, attempt)
    return run_row(task, Worker().run(task))


def fill(folder, rows):
    store = Store(folder)
    with store.writing():
        for row in rows:
            store.add(row)
    return store
