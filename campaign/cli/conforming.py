"""`conformance`: what the cases with known optima show about a solver."""

import random
import shlex
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from campaign.analysis.database import connect_without_views
from campaign.cli.tables import print_table
from campaign.conformance import Case, Finding, conformance_cases, judged
from campaign.execution.launch import Launch, carry_out
from campaign.grid.cells import Grid
from campaign.grid.settings import Axes, Terms, solver_with
from campaign.grid.solver_choice import SolverChoice
from campaign.store.records import Row
from campaign.text import counted, printable
from solvers import InputError, Limits
from solvers.plugins.loading import load_plugins
from solvers.solving.steps import require_seed

_MOST_EXAMPLES = 3
_WORTH_A_LOOK = (Finding.REFUSED, Finding.DECLINED)
_RUNS = (
    "SELECT cell_id, status, objective_value, bound, message, killed, counters, seconds, time_limit FROM stored_runs"
)


@dataclass(frozen=True)
class Trial:
    """The arguments of `splitlab conformance`."""

    plugins: list[str]
    solver: str | None
    parameters: list[str]
    time_limit: float
    cases: int | None
    seed: int
    workers: int | None


def try_solvers(trial: Trial) -> bool:
    """Return whether no solver showed a fault."""
    require_seed(trial.seed)
    offered = load_plugins(trial.plugins)
    if not (names := [trial.solver] if trial.solver else offered):
        raise InputError("Name the solver to test, with --plugin FILE or --solver NAME.")
    choices = [solver_with(name, trial.parameters) for name in names]
    cases = conformance_cases()
    cases = random.Random(1).sample(cases, trial.cases) if trial.cases and trial.cases < len(cases) else cases
    runs = _run(cases, choices, trial)
    passed = [_print_findings(choice, cases, runs, trial) for choice in choices]
    return all(passed)


def _run(cases: list[Case], choices: list[SolverChoice], trial: Trial) -> dict[str, Row]:
    """Return each cell's run. The folder is a new one, so an edited solver is never judged by its old results."""
    cells = {cell.id: cell for choice in choices for cell in (case.cell(choice, trial.seed) for case in cases)}
    terms = Terms(Limits(trial.time_limit), reuse=False)
    axes = Axes(names=None, variants=[], policies=[], objectives=[], solvers=choices, seeds=[trial.seed], terms=terms)
    with tempfile.TemporaryDirectory(prefix="splitlab-") as folder:
        launch = Launch(overrides=[], out=Path(folder), workers=trial.workers, address=None, retry_failed=False)
        carry_out(launch, Grid(list(cells.values()), axes, [], []))
        with connect_without_views(launch.out) as database:
            return {run["cell_id"]: run for run in database.sql(_RUNS).to_arrow_table().to_pylist()}


def _print_findings(choice: SolverChoice, cases: list[Case], runs: dict[str, Row], trial: Trial) -> bool:
    found = defaultdict(list)
    for case in cases:
        finding, reason = judged(case, runs[case.cell(choice, trial.seed).id])
        found[finding].append((case, reason))
    name = printable(f"{choice.name} {choice.variant}".strip())
    counts = [(finding.value, len(found[finding])) for finding in Finding if found[finding]]
    print_table(["finding", "cases"], counts, f"{name}, on {counted(len(cases), 'case')}")
    for finding in Finding:
        for case, reason in found[finding][: _MOST_EXAMPLES if finding.is_fault else finding in _WORTH_A_LOOK]:
            print(
                printable(f"\n{finding.value}: {reason}\n  splitlab solve {case.arguments} {_options(choice, trial)}")
            )
    faults = sum(len(found[finding]) for finding in Finding if finding.is_fault)
    if faults:
        print(f"\n{name} fails {counted(faults, 'case')}. The commands above repeat some of them.")
    elif not any(found[each] for each in (Finding.PROVED, Finding.OPTIMAL_PLAN, Finding.DEARER_PLAN)):
        print(f"\n{name} solved none of the cases, so they say nothing about it.")
        return False
    else:
        print(f"\n{name} passes: none of its claims is false, and it never failed or overran its time.")
        if declined := len(found[Finding.DECLINED]):
            print(f"It declined {declined:,} of the {len(cases):,} cases, and this says nothing about those.")
    return not faults


def _options(choice: SolverChoice, trial: Trial) -> str:
    words = [word for plugin in trial.plugins for word in ("--plugin", plugin)]
    words += ["--solver", choice.name, *(word for each in trial.parameters for word in ("--parameter", each))]
    return shlex.join([*words, "--time-limit", f"{trial.time_limit:g}", "--seed", str(trial.seed)])
