from dataclasses import replace

import pytest

from campaign.execution.agenda import Agenda, outcome_without_solving
from campaign.store.records import StoredRun
from tests.support.instances import on_a_line
from tests.support.stores import cell

INSTANCE = on_a_line((10, 6), (11, 6), (12, 6))
BASE, CAPPED = cell(INSTANCE), cell(INSTANCE, "tnv50")


def run_of(each, status, **changes):
    run = StoredRun(f"run of {each.id}", each.id, 1, status, 60, each.solver.settings, 7, None)
    return replace(run, **changes)


def agenda(cells, *runs, **options):
    return Agenda(cells, {run.cell_id: run for run in runs}, **options)


@pytest.mark.parametrize(
    ("status", "limit", "again"),
    [
        ("optimal", 1, False),
        ("infeasible", 1, False),
        ("feasible", 60, False),
        ("feasible", 90, False),
        ("feasible", 30, True),
        ("unknown", 30, True),
        ("failed", 30, False),
    ],
)
def test_only_more_time_reruns_an_unproved_cell(status, limit, again):
    assert bool(agenda([BASE], run_of(BASE, status, time_limit=limit)).to_run) == again


def test_failed_cells_rerun_on_request():
    assert agenda([BASE], run_of(BASE, "failed"), retry_failed=True).next_task().attempt == 2


def test_a_tnv_cell_waits_for_its_limit():
    todo = agenda([BASE, CAPPED])
    assert (todo.next_task().cell, todo.next_task()) == (BASE, None)
    todo.record(run_of(BASE, "optimal"))
    assert todo.next_task().policy.max_total_visits == 3 + 2


def test_a_tnv_cell_follows_a_rerun_of_its_base():
    base = run_of(BASE, "optimal")
    assert not agenda([BASE, CAPPED], base, run_of(CAPPED, "optimal", base_run_id=base.run_id)).to_run
    assert agenda([BASE, CAPPED], base, run_of(CAPPED, "optimal", base_run_id="older")).to_run == [CAPPED]


@pytest.mark.parametrize("status", ["infeasible", "unknown", "failed"])
def test_a_tnv_cell_says_why_it_could_not_run(status):
    task = agenda([BASE, CAPPED], run_of(BASE, status, total_visits=None)).next_task()
    result = outcome_without_solving(task).result
    assert result.status == status
    assert f"that cell is {status}" in result.message
