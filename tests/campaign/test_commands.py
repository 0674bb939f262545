"""The commands that need no Ray."""

import csv
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest

from tests.support.command import query, splitlab
from tests.support.files import MATRIX, TABLE, workbook
from tests.support.instances import CASES, on_a_line
from tests.support.stores import cell, fill, solved_row

T103 = CASES / "T103.txt"


def test_solve_prints_json_that_check_accepts_until_it_is_tampered_with(tmp_path):
    saved, rules = tmp_path / "plan.json", ("--policy", "s0", "--objective", "II")
    result = json.loads(splitlab("solve", T103, *rules, "--json", "--output", saved).stdout)
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 1590.4, 1590.4)
    assert result["routes"][0]["visits"][0].keys() == {"customer", "quantity", "start"}
    assert "objective 1590.4" in splitlab("check", T103, saved, *rules).stdout
    assert "is visited 2 times" in splitlab("check", T103, saved, "--policy", "vrptw", expect=1).stdout
    result["routes"][0]["visits"][0]["quantity"] = "many"
    saved.write_text(json.dumps(result))
    assert 'route 1, visit 1: "quantity" must be a number' in splitlab("check", T103, saved, expect=2).stderr


def test_a_tnv_plan_checks_against_its_recorded_limit(tmp_path):
    saved = tmp_path / "plan.json"
    assert "optimal" in splitlab("solve", T103, "--policy", "tnv50", "--output", saved).stdout
    assert "Taking 8 visits" in splitlab("check", T103, saved, "--policy", "tnv50").stderr


def test_export_writes_a_model(tmp_path):
    splitlab("export", T103, tmp_path / "model.lp", "--solver", "vehicle-indexed", "--load-flows")
    assert "load_1_1_0" in (tmp_path / "model.lp").read_text()


def test_infeasible_is_an_answer():
    result = json.loads(splitlab("solve", CASES / "T105.txt", "--policy", "vrptw", "--json").stdout)
    assert (result["status"], result["objective"], result["routes"]) == ("infeasible", None, None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "absent.txt"], "absent.txt: cannot be read"),
        (["solve", T103, "--policy", "nv"], "Did you mean"),
        (["solve", T103, "--output", "absent/plan.json"], "cannot be written"),
        (["solve", T103, "--output", "plan.xlsx"], "written as .json, .csv"),
        (["solve", T103, "--output", T103], "would replace this input file"),
        (["solve", "shipped"], "Name one, as in shipped/"),
        (["check", T103, T103], "not a plan"),
        (["run", "--instances", T103, "seed=range(0,10000000000)"], "more than the limit of 5,000,000 cells"),
        (["run", "--instances", T103, "+solver._target_=os.getcwd"], 'Unknown key "solver._target_"'),
        (["run", "--instances", T103, "objectve=I"], 'Did you mean "objective"'),
        (["status", "absent"], "no SplitLab results"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(tmp_path, arguments, words):
    done = splitlab(*arguments, expect=2, cwd=tmp_path)
    assert words in done.stderr
    assert (done.stdout, done.stderr.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])


def test_a_dry_run_lists_the_cells_and_writes_nothing(tmp_path):
    lines = splitlab("run", "--instances", T103, "policy=tnv50", "--dry-run", cwd=tmp_path).stdout.splitlines()
    assert lines[0].startswith("2 cells: 0 already stored, 2 to run")
    assert ["policy=sdvrptw" in lines[1], "policy=tnv50" in lines[2], list(tmp_path.iterdir())] == [
        True,
        True,
        [],
    ]


def test_sql_keeps_names_as_text_in_every_format(tmp_path):
    name = "=1+[bold]'; DROP"
    fill(tmp_path, [solved_row(cell(replace(on_a_line((3, 1)), name=name)))])
    sql = "SELECT instance, -objective_value AS gain FROM runs"
    assert query(tmp_path, sql) == [{"instance": name, "gain": -6}]
    assert splitlab("sql", tmp_path, sql, "--format", "csv").stdout == f"instance,gain\n'{name},-6.0\n"
    assert name in splitlab("sql", tmp_path, sql).stdout
    assert "nonsense" in splitlab("sql", tmp_path, "SELECT nonsense FROM runs", expect=2).stderr


@pytest.mark.parametrize("command", ["--help", "solve", "sql"])
def test_light_commands_do_not_import_ray(tmp_path, command):
    arguments = {"solve": [T103], "sql": [fill(tmp_path, []).folder, "SELECT 1"]}.get(command, [])
    traced = [sys.executable, "-X", "importtime", "-m", "campaign", command, *arguments]
    lines = subprocess.run(traced, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in imported
    assert "ray" not in imported


@pytest.mark.parametrize(
    "command",
    [
        "",
        "solve",
        "check",
        "run",
        "status",
        "sql",
        "merge",
        "data",
        "data list",
        "data download",
        "data add",
        "data generate",
    ],
)
def test_help_has_an_example_and_loads_no_numerical_library(command):
    traced = [sys.executable, "-X", "importtime", "-m", "campaign", *command.split(), "--help"]
    done = subprocess.run(traced, capture_output=True, text=True, check=True)
    assert f"Example: splitlab {command}".strip() in done.stdout
    assert "numpy" not in done.stderr


def test_a_spreadsheet_is_solved_and_its_plan_checked_in_one_command_each(saved, tmp_path):
    orders, plan = saved(workbook(Orders=csv.reader(TABLE.splitlines())), "ordérs [1].xlsx"), tmp_path / "plän [1].csv"
    options = ("--capacity", 12, "--times", saved(MATRIX, "minutes.csv"))
    solved = splitlab("solve", orders, *options, "--output", plan)
    assert re.search(r"Café +6 +08:\d\d +08:00 +09:30", solved.stdout)
    assert "The plan is valid" in splitlab("check", orders, plan, *options).stdout
    assert "above the capacity of 5" in splitlab("check", orders, plan, "--capacity", 5, expect=1).stdout


def test_a_solve_without_a_plan_leaves_an_earlier_plan_and_plot_alone(saved):
    plan, plot = saved("earlier", "plan.csv"), saved("earlier", "plan.png")
    done = splitlab("solve", T103, "--capacity", 1, "--policy", "vrptw", "--output", plan, "--plot", plot)
    assert (plan.read_text(), plot.read_text(), done.stderr.count("is not written")) == ("earlier", "earlier", 2)


def test_check_notices_orders_that_the_problem_lacks(saved):
    done = splitlab("check", T103, saved("Route #1: 1(5)[dry]", "plan.sol"), expect=1)
    assert "Is --orders or --policy missing?" in done.stderr
