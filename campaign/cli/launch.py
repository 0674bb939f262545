"""`run`: plan a campaign, show its progress and sum it up."""

import shlex
import sys
from collections import Counter
from pathlib import Path

from campaign.analysis.database import latest_runs
from campaign.cli.progress import CampaignProgress, counts_text, label
from campaign.cli.queries import print_findings
from campaign.execution.agenda import Agenda
from campaign.execution.driver import execute
from campaign.execution.local_ray import available_cores
from campaign.grid.cells import Cell, enumerate_cells
from campaign.grid.overrides import from_arguments, from_file
from campaign.store.folder import Store
from solvers import Status

_MOST_LISTED = 40


def launch(
    arguments: list[str],
    instances: list[str],
    config: Path | None,
    out: Path,
    workers: int | None,
    dry_run: bool,
    retry_failed: bool,
) -> bool:
    """Return whether no cell of the grid is failed."""
    overrides = from_arguments(arguments, instances)
    cells = enumerate_cells(overrides.over(from_file(config)) if config else overrides)
    store, workers = Store(out), workers or available_cores()
    if dry_run:
        agenda = Agenda(cells, latest_runs(store), retry_failed=retry_failed)
        print(_outlook(cells, agenda, workers), *map(label, agenda.to_run[:_MOST_LISTED]), sep="\n")
        if len(agenda.to_run) > _MOST_LISTED:
            print(f"and {len(agenda.to_run) - _MOST_LISTED} more")
        return True

    with store.writing():
        agenda = Agenda(cells, latest_runs(store), retry_failed=retry_failed)
        store.plan_cells([cell.id for cell in cells])
        print(_outlook(cells, agenda, workers), file=sys.stderr)
        if agenda.to_run:
            try:
                with CampaignProgress(len(agenda.to_run)) as progress:
                    execute(agenda, store, workers, progress.advance)
            except KeyboardInterrupt:
                print(f"Interrupted. Finished cells are in {out}; the same command resumes.", file=sys.stderr)
                raise

    statuses = Counter(agenda.stored[cell.id].status for cell in cells)
    print_findings(out)
    print(f"\n{len(cells)} cells: {counts_text(statuses)}. The results are in {out}.")
    print(f'Query them with: splitlab sql {shlex.quote(str(out))} "SELECT * FROM savings"')
    if statuses[Status.FAILED]:
        print(f"See the failures with: splitlab status {shlex.quote(str(out))}")
    return not statuses[Status.FAILED]


def _outlook(cells: list[Cell], agenda: Agenda, workers: int) -> str:
    left = len(agenda.to_run)
    summary = f"{len(cells)} cells: {len(cells) - left} already stored, {left} to run"
    if not left:
        return f"{summary}."
    workers = min(workers, left)
    minutes = -(-left // workers) * cells[0].limits.seconds / 60
    return f"{summary} on {workers} worker{'s' * (workers > 1)} ({minutes:,.1f} min if all reach the time limit)."
