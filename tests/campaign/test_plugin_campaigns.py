"""Plugins on real workers: their limits, their children and their logs."""

import json
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from campaign import query
from campaign.conformance import Finding, conformance_cases, judged
from campaign.execution.logs import KEPT_BYTES
from splitlab import solve
from tests.support.campaigns import REPOSITORY, assert_all_end, wait_until
from tests.support.command import COMMAND, in_process, splitlab
from tests.support.instances import CASES

MOODY, EXAMPLES, T103 = REPOSITORY / "tests" / "support" / "moody.py", REPOSITORY / "examples", CASES / "T103.txt"
MOODS = ("hang", "calm", "talk", "crash", "flood", "lie", "litter", "pool", "hoard")


def assert_daemon_ends(folder, mood):
    pid = int((folder / f"pid-{mood}").read_text())
    with suppress(psutil.NoSuchProcess):
        assert_all_end([psutil.Process(pid)])


def test_the_guard_outlives_all_that_ever_descended_from_its_worker():
    """The clean-up after Ray kills every descendant that it has seen, however briefly."""
    code = "from campaign.execution.containment import *; contain(); print(tempfile.tempdir, flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        worker, seen = psutil.Process(process.pid), set()
        while not select.select([process.stdout], [], [], 0)[0]:
            seen.update(worker.children(recursive=True))
        folder = Path(process.stdout.readline().decode().strip())
        assert folder.is_dir()
        for each in (*seen, worker):
            with suppress(psutil.NoSuchProcess):
                each.kill()
    wait_until(lambda: not folder.exists(), "the worker's folder is deleted")


def test_a_campaign_of_plugins_that_misbehave(tmp_path, capsys, monkeypatch):
    """One launch serves for all, because starting Ray takes longer than they do."""
    out, plugins = tmp_path / "out", ["--plugin", MOODY, "--plugin", EXAMPLES / "external.py"]
    grid = ["solver=moody,nearest", f"solver.mood={','.join(MOODS)}", f"solver.folder='{tmp_path}'"]
    limits = ["time_limit=2", "memory_limit=700MB", "--workers", 2]
    done = splitlab("run", "--instances", T103, "--out", out, *plugins, *grid, *limits, expect=1)
    rows = query(out, "SELECT regexp_extract(solver_variant, 'mood=(\\w+)', 1) AS mood, * FROM runs").to_pylist()
    runs = {row["mood"] or row["solver"]: row for row in rows}

    def log(mood):
        return in_process(capsys, monkeypatch, "show", out, runs[mood]["run_id"][:10], "--log")[1]

    assert {mood: (run["status"], run["killed"]) for mood, run in runs.items()} == {
        **dict.fromkeys(("calm", "talk", "flood", "litter", "pool", "nearest"), ("feasible", None)),
        "hang": ("feasible", "time"),
        "hoard": ("feasible", "memory"),
        "crash": ("failed", None),
        "lie": ("optimal", None),
    }
    assert (runs["hang"]["objective_value"], runs["hang"]["bound"]) == (runs["calm"]["objective_value"], 1)
    assert (runs["calm"]["solver_version"], runs["hoard"]["peak_memory_mb"] > 700) == ("1", True)
    for mood in ("hang", "hoard", "litter"):
        assert_daemon_ends(tmp_path, mood)

    assert log("talk") == "from Python\nfrom C \ufffd\ufffd[31m\nfrom a program\n"
    assert log("crash").startswith(log("talk"))
    assert (log("calm"), "from Python" in done.stdout + done.stderr) == ("", False)
    flood = log("flood")
    assert (flood[:100], flood[-100:]) == (f"{0:099}\n", f"{199_999:099}\n")
    assert ("left out" in flood, len(flood) < 2 * KEPT_BYTES + 100) == (True, True)


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "--instances", T103, "solver=moody", "solver.mood=wait", "solver.folder='{}'", "--workers", "1"],
        ["solve", T103, "--solver", "moody", "--parameter", "mood=wait", "--parameter", "folder='{}'"],
    ],
    ids=["run", "solve"],
)
def test_a_plugins_children_die_with_a_killed_command(tmp_path, arguments):
    words = [*COMMAND, *(str(each).format(tmp_path) for each in arguments), "--plugin", MOODY]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL) as driver:
        wait_until((tmp_path / "pid-wait").exists, "the daemon has started")
        family = psutil.Process(driver.pid).children(recursive=True)
        driver.send_signal(signal.SIGKILL)
    assert_daemon_ends(tmp_path, "wait")
    wait_until(lambda: not Path((tmp_path / "folder").read_text()).exists(), "the task's folder is deleted")
    assert_all_end(family)


@pytest.mark.parametrize(
    ("mood", "code", "status", "words"),
    [("talk", 0, "feasible", ""), ("crash", 1, "failed", "signal 11"), ("hoard", 0, "feasible", "memory limit")],
)
def test_a_single_solve_is_watched_from_outside_too(tmp_path, mood, code, status, words):
    parameters = ["--parameter", f"mood={mood}", "--parameter", f"folder='{tmp_path}'", "--memory-limit", "500MB"]
    done = splitlab(
        "solve", T103, "--plugin", MOODY, "--solver", "moody", *parameters, "--json", expect=code, errors="replace"
    )
    result = json.loads(done.stdout)
    assert (result["status"], words in (result["message"] or "")) == (status, True)
    assert ("from C" in done.stderr) == (mood != "hoard")


def test_the_optima_without_windows_are_proved_again():
    cases = [case for case in conformance_cases() if case.file.suffix == ".sd"]
    found = [solve(case.variant.instance, case.policy, solver="branch-and-cut") for case in cases]
    assert [each.objective for each in found] == [case.optimum for case in cases]
    assert (len(cases), {each.status for each in found}) == (40, {"optimal", "infeasible"})


SCRIPT = """
import splitlab

@splitlab.solver("local", version="1")
def local(task):
    task.offer([[customer.id] for customer in task.instance.customers])

@splitlab.solver("boastful", version="1")
def boastful(task):
    task.bound(10_000)
"""


def test_the_conformance_command_passes_a_sound_solver_and_catches_a_false_bound(saved):
    plugins = ["--plugin", saved(SCRIPT, "mine.py"), "--plugin", EXAMPLES / "savings.py"]
    printed = splitlab("conformance", *plugins, "--cases", 12, "--workers", 1, expect=1).stdout
    verdicts = [
        line.split()[0] + " passes" * ("passes" in line)
        for line in printed.splitlines()
        if " passes" in line or " fails " in line
    ]
    assert verdicts == ["local passes", "boastful", "savings passes"]
    assert "It claims a bound of 10000, but the optimum is" in printed


def test_a_solver_that_a_script_defines_reaches_the_workers(tmp_path):
    launch = f"print(splitlab.run('solver=local', instances={str(T103)!r}, workers=1))"
    done = subprocess.run([sys.executable, "-c", SCRIPT + launch], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "{'feasible': 1}\n", done.stderr


@pytest.mark.parametrize(
    ("has_plan", "run", "finding"),
    [
        (True, {"status": "optimal", "objective_value": 863.2, "bound": 863.2}, Finding.PROVED),
        (True, {"status": "optimal", "objective_value": 863.3, "bound": 863.3}, Finding.FALSE_CLAIM),
        (True, {"status": "infeasible"}, Finding.FALSE_CLAIM),
        (True, {"status": "feasible", "objective_value": 863.2}, Finding.OPTIMAL_PLAN),
        (True, {"status": "feasible", "objective_value": 900, "killed": "time"}, Finding.KILLED),
        (True, {"status": "unknown", "counters": [("refused_plans", 2)]}, Finding.REFUSED),
        (True, {"status": "feasible", "objective_value": 900, "seconds": 3.5}, Finding.LATE),
        (True, {"status": "failed"}, Finding.FAILED),
        (False, {"status": "infeasible"}, Finding.PROVED),
        (False, {"status": "unknown", "bound": 1e9}, Finding.NO_PLAN_EXISTS),
    ],
)
def test_a_run_is_judged_against_the_known_optimum(has_plan, run, finding):
    case = next(case for case in conformance_cases() if (case.optimum is not None) == has_plan)
    blank = dict.fromkeys(("objective_value", "bound", "message", "killed", "counters")) | {
        "seconds": 1,
        "time_limit": 1,
    }
    assert judged(case, blank | run)[0] is finding
