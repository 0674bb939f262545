"""`run`: what the command says before and after a campaign."""

import shlex
import sys

from campaign.cli.queries import print_findings
from campaign.execution.launch import Launch, carry_out, outlook
from campaign.execution.progress import counts_text, label
from solvers import Status

_MOST_LISTED = 40


def print_dry_run(launch: Launch) -> None:
    grid = launch.grid()
    agenda = launch.agenda(grid)
    print(outlook(launch, grid, agenda), *map(label, agenda.to_run[:_MOST_LISTED]), sep="\n")
    if agenda.left > _MOST_LISTED:
        print(f"and {agenda.left - _MOST_LISTED} more")


def run_campaign(launch: Launch) -> bool:
    """Return whether no cell of the grid failed when it last ran."""
    grid, out = launch.grid(), shlex.quote(str(launch.out))
    try:
        statuses = carry_out(launch, grid)
    except KeyboardInterrupt:
        print(f"Interrupted. Finished cells are in {out}. Run the same command to resume.", file=sys.stderr)
        raise

    print_findings(launch.out)
    print(f"\n{len(grid.cells)} cells: {counts_text(statuses)}. The results are in {launch.out}.")
    print(f'Query them with: splitlab sql {out} "SELECT * FROM savings"')
    print(f"Compare policies on equal samples with: splitlab report {out}")
    if statuses[Status.FAILED]:
        print(f"See the failures with: splitlab status {out}. Add --retry-failed to run them again.")
    return not statuses[Status.FAILED]
