"""`run`: plan a campaign, show its progress and sum it up."""

import json
import shlex
import sys
import uuid
from collections import Counter
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from campaign.cli.progress import CampaignProgress, counts_text, label
from campaign.cli.queries import print_findings
from campaign.execution.agenda import Agenda
from campaign.execution.cluster import own_address_towards
from campaign.execution.cores import available_cores
from campaign.execution.driver import execute
from campaign.execution.history import History
from campaign.grid.cells import Grid, build_grid
from campaign.grid.overrides import from_arguments, from_file
from campaign.provenance import this_machine
from campaign.store.folder import Store
from campaign.store.writer import writing
from solvers import Status

_MOST_LISTED = 40


@dataclass(frozen=True, kw_only=True)
class Launch:
    """The command's arguments."""

    overrides: list[str]
    instances: list[str]
    config: Path | None
    out: Path
    workers: int | None
    address: str | None
    retry_failed: bool

    def grid(self) -> Grid:
        overrides = from_arguments(self.overrides, self.instances)
        return build_grid(overrides.over(from_file(self.config)) if self.config else overrides)

    def agenda(self, grid: Grid) -> Agenda:
        return Agenda(grid.cells, grid.axes.terms, History(Store(self.out)), retry_failed=self.retry_failed)

    @property
    def most_workers(self) -> int | None:
        return self.workers or (None if self.address else available_cores())


def print_dry_run(launch: Launch) -> None:
    grid = launch.grid()
    agenda = launch.agenda(grid)
    print(_outlook(launch, grid, agenda), *map(label, agenda.to_run[:_MOST_LISTED]), sep="\n")
    if agenda.left > _MOST_LISTED:
        print(f"and {agenda.left - _MOST_LISTED} more")


def run_campaign(launch: Launch) -> bool:
    """Return whether no cell of the grid failed when it last ran."""
    grid, out = launch.grid(), shlex.quote(str(launch.out))
    if launch.address:
        own_address_towards(launch.address)
    try:
        agenda = _run(launch, grid)
    except KeyboardInterrupt:
        print(f"Interrupted. Finished cells are in {out}. Run the same command to resume.", file=sys.stderr)
        raise

    statuses = Counter(agenda.history.runs(cell)[-1].status for cell in grid.cells)
    print_findings(launch.out)
    print(f"\n{len(grid.cells)} cells: {counts_text(statuses)}. The results are in {launch.out}.")
    print(f'Query them with: splitlab sql {out} "SELECT * FROM savings"')
    if statuses[Status.FAILED]:
        print(f"See the failures with: splitlab status {out}. Add --retry-failed to run them again.")
    return not statuses[Status.FAILED]


def _run(launch: Launch, grid: Grid) -> Agenda:
    with writing(Store(launch.out)) as writer:
        agenda = launch.agenda(grid)
        writer.plan_cells([cell.id for cell in grid.cells])
        print(_outlook(launch, grid, agenda), file=sys.stderr)
        launch_id = f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{uuid.uuid4().hex[:8]}"
        record = {"arguments": asdict(launch), "driver": asdict(this_machine()), "resolved": grid.resolved()}
        writer.record_launch(launch_id, json.dumps(record, indent=2, default=str).encode())
        if agenda.left:
            with CampaignProgress(agenda.left) as progress:
                execute(agenda, writer, launch_id, launch.most_workers or agenda.left, launch.address, progress)
    return agenda


def _outlook(launch: Launch, grid: Grid, agenda: Agenda) -> str:
    summary = f"{len(grid.cells)} cells: {len(grid.cells) - agenda.left} already stored, {agenda.left} to run"
    if not (agenda.left and launch.most_workers):
        return f"{summary}."
    workers = min(launch.most_workers, agenda.left)
    minutes = -(-agenda.left // workers) * agenda.terms.limits.seconds / 60
    return f"{summary} on {workers} worker{'s' * (workers > 1)} ({minutes:,.1f} min if all reach the time limit)."
