"""Campaigns run and stored without Ray."""

import uuid

from campaign.execution.agenda import outcome_without_solving
from campaign.execution.measuring import run_task
from campaign.grid.cells import Cell, Variant
from campaign.grid.settings import SolverChoice, Terms
from campaign.store.folder import Store
from campaign.store.records import Task, run_row
from campaign.store.writer import writing
from solvers import Limits, Objective, Policy, make_solver


def cell(instance, policy="sdvrptw", objective="I", solver="auto", seed=1):
    choice = SolverChoice(solver, make_solver(solver))
    return Cell(Variant(instance, None), Policy.named(policy), Objective.named(objective), choice, seed)


def terms(seconds=60, reuse=True):
    return Terms(Limits(seconds), reuse=reuse)


def row_of(task):
    return run_row(task, outcome_without_solving(task) or run_task(task), uuid.uuid4().hex)


def solved_row(each):
    return row_of(Task(each, terms()))


def work_through(agenda):
    rows = []
    while task := agenda.next_task():
        rows.append(row_of(task))
        agenda.record(rows[-1])
    assert not agenda.left
    return rows


def fill(folder, rows):
    store = Store(folder)
    with writing(store) as writer:
        for row in rows:
            writer.add_row(row)
    return store
