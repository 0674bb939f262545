import json
import os
import random
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from campaign.analysis.database import connect
from campaign.execution.agenda import Agenda
from campaign.execution.history import History
from campaign.grid.cells import Variant
from campaign.store import writer
from campaign.store.folder import Store
from campaign.store.merging import merge
from solvers import InputError
from tests.support.campaigns import REPOSITORY
from tests.support.command import splitlab
from tests.support.instances import on_a_line
from tests.support.stores import cell, fill, solved_row, terms

INSTANCE = on_a_line((10, 6), (11, 6), (12, 6))


@pytest.fixture(scope="module")
def row():
    return solved_row(cell(INSTANCE, solver="greedy"))


@pytest.fixture
def eager_packing(monkeypatch):
    monkeypatch.setattr(writer, "PACKING", ((1, 3), (8, 3)))


def copies(row, numbers):
    return [row | {"run_id": f"r{number}", "cell_id": f"c{number}", "seed": number} for number in numbers]


def seeds(folder):
    with connect(folder) as database:
        assert database.sql("SELECT count(*) FROM runs ANTI JOIN visits USING (run_id)").fetchall() == [(0,)]
        return [seed for (seed,) in database.sql("SELECT seed FROM stored_runs ORDER BY 1").fetchall()]


def test_packing_keeps_every_run_in_few_files(tmp_path, row, eager_packing):
    store = fill(tmp_path, copies(row, range(31)))
    assert seeds(tmp_path) == list(range(31))
    assert sorted(int(path.name.split("-")[1]) for path in store.runs.iterdir()) == [1, 3, 9, 9, 9]


def test_a_reader_keeps_its_files_while_they_are_packed(tmp_path, row, eager_packing):
    store = fill(tmp_path, copies(row, range(2)))
    with connect(tmp_path) as database:
        fill(tmp_path, copies(row, range(2, 10)))
        assert database.sql("SELECT count(*) FROM visits").fetchall() == [(2 * len(row["visits"]),)]
        assert seeds(tmp_path) == list(range(10))
    fill(tmp_path, [])
    assert (seeds(tmp_path), len(list(store.runs.iterdir()))) == (list(range(10)), 2)


WRITER = """
import itertools, os, pathlib, signal, sys
from campaign.grid.cells import Variant
from campaign.store import writer
from campaign.store.folder import Store
from tests.support.instances import on_a_line
from tests.support.stores import cell, solved_row

folder, first, fatal = pathlib.Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
row, steps = solved_row(cell(on_a_line((10, 6)), solver="greedy")), itertools.count(1)
writer.PACKING = ((1, 2), (3, 2))

def die_at_step(event, arguments):
    if event in ("os.rename", "os.remove") and next(steps) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)

with writer.writing(Store(folder)) as store:
    sys.addaudithook(die_at_step)
    for number in range(first, first + 2000):
        store.add_row(row | {"run_id": f"r{number}", "cell_id": f"c{number}", "seed": number})
        print(number, flush=True)
"""


def killed_writer(folder, first, fatal_step, after_seconds=None):
    """Return the last run that a writer confirmed before it was killed."""
    command = [sys.executable, "-c", WRITER, folder, str(first), str(fatal_step)]
    with subprocess.Popen(command, cwd=REPOSITORY, stdout=subprocess.PIPE, text=True) as process:
        confirmed = [first - 1]
        if after_seconds is not None:
            confirmed.append(int(process.stdout.readline()))
            time.sleep(after_seconds)
            os.kill(process.pid, signal.SIGKILL)
        confirmed += map(int, process.stdout.read().split())
    assert process.returncode == -signal.SIGKILL
    return confirmed[-1]


@pytest.mark.parametrize("step", range(1, 18))
def test_a_writer_killed_before_any_rename_or_deletion_loses_and_repeats_nothing(tmp_path, row, step):
    confirmed = killed_writer(tmp_path, 0, step)
    stored = seeds(tmp_path)
    assert stored in (list(range(confirmed + 1)), list(range(confirmed + 2)))
    fill(tmp_path, copies(row, [len(stored)]))
    assert seeds(tmp_path) == [*stored, len(stored)]


def test_a_writer_killed_at_random_moments_loses_and_repeats_nothing(tmp_path):
    draw, stored = random.Random(1), []
    for _ in range(6):
        confirmed = killed_writer(tmp_path, len(stored), 0, after_seconds=draw.uniform(0, 0.1))
        stored = seeds(tmp_path)
        assert stored in (list(range(confirmed + 1)), list(range(confirmed + 2)))


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:60] + b"\xff" + data[61:]]
)
def test_a_damaged_file_is_named_and_set_aside_and_its_cell_runs_again(tmp_path, caplog, damage):
    cells = [cell(INSTANCE, solver="greedy", seed=seed) for seed in (1, 2)]
    rows = list(map(solved_row, cells))
    store = fill(tmp_path, rows)
    (victim,) = store.runs.glob(f"{rows[0]['run_id']}*")
    victim.write_bytes(damage(victim.read_bytes()))

    assert (seeds(tmp_path), victim.name in caplog.text, victim.exists()) == ([2], True, True)
    fill(tmp_path, [])
    assert (victim.exists(), (tmp_path / "damaged" / victim.name).exists()) == (False, True)
    assert Agenda(cells, terms(), History(store)).to_run == cells[:1]


def test_a_store_of_a_newer_format_is_refused_untouched(tmp_path, row):
    newer = tmp_path / "newer"
    newer.mkdir()
    (newer / "splitlab.json").write_text(json.dumps({"format": 99}))
    older = fill(tmp_path / "older", [row]).folder
    for action in (
        lambda: fill(newer, []),
        lambda: seeds(newer),
        lambda: merge([older], newer),
        lambda: merge([newer], older),
    ):
        with pytest.raises(InputError, match="Upgrade SplitLab"):
            action()
    assert [path.name for path in newer.iterdir()] == ["splitlab.json"]


def test_a_folder_that_cannot_be_written_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot be written here"):
        fill(tmp_path / "file" / "results", [])


def test_merging_copies_each_run_and_launch_once(tmp_path, row):
    one, other, both = tmp_path / "one", tmp_path / "other", tmp_path / "both"
    fill(one, copies(row, [1, 2]))
    (fill(other, copies(row, [2, 3])).launches / "first.json").write_text("{}")
    assert "Copied 3 runs" in splitlab("merge", one, other, "--out", both).stdout
    assert merge([one, other, both], both) == 0
    assert (seeds(both), seeds(one), (Store(both).launches / "first.json").exists()) == ([1, 2, 3], [1, 2], True)


def test_a_cell_that_two_stores_hold_counts_once_with_its_better_run(tmp_path, row):
    fill(tmp_path / "one", [row | {"run_id": "proved", "status": "optimal"}])
    fill(tmp_path / "other", [solved_row(cell(INSTANCE, solver="greedy"))])
    merge([tmp_path / "one", tmp_path / "other"], tmp_path / "both")
    with connect(tmp_path / "both") as database:
        assert database.sql("SELECT run_id FROM runs").fetchall() == [("proved",)]


def places(folder):
    with connect(folder) as database:
        return database.sql("SELECT instance_id, customer, x, latest FROM places ORDER BY ALL").fetchall()


def test_places_are_stored_once_and_merged_once(tmp_path):
    other = replace(INSTANCE, capacity=11)
    for instances in ([INSTANCE], [INSTANCE]):
        fill(tmp_path / "one", [], instances)
    key = Variant(INSTANCE, None).id
    assert places(tmp_path / "one") == [
        (key, "1", 10, None),
        (key, "2", 11, None),
        (key, "3", 12, None),
        (key, None, 0, 1000),
    ]
    fill(tmp_path / "other", [], [INSTANCE, other])
    merge([tmp_path / "one", tmp_path / "other"], tmp_path / "both")
    assert places(tmp_path / "both") == places(tmp_path / "other")


def test_damaged_places_cost_no_run_and_are_stored_again(tmp_path, row, caplog):
    [file] = fill(tmp_path, [row], [INSTANCE]).places.iterdir()
    file.write_bytes(file.read_bytes()[:-9])
    assert (places(tmp_path), seeds(tmp_path), "is damaged" in caplog.text) == ([], [1], True)
    fill(tmp_path, [], [INSTANCE])
    assert len(places(tmp_path)) == 4
