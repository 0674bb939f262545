"""What runs inside an actor: one solve at a time, measured."""

import re
import time
import traceback
from contextlib import suppress
from pathlib import Path

import psutil

from campaign.provenance import this_machine
from campaign.store.records import Outcome, Task
from solvers import Result, Status, solve


class Worker:
    def run(self, task: Task) -> Outcome:
        cell, started = task.cell, time.process_time()
        try:
            cell.solver.solver.prepare()
            _reset_peak_memory()
            started = time.process_time()
            result = solve(
                cell.variant.instance,
                task.policy,
                cell.objective,
                cell.limits,
                solver=cell.solver.solver,
                seed=cell.seed,
            )
        except Exception:
            result = Result(status=Status.FAILED, message=traceback.format_exc())
        return Outcome(result, this_machine(), time.process_time() - started, _peak_memory_mb())


def _reset_peak_memory() -> None:
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_memory_mb() -> float:
    """Return the process's peak resident memory on Linux, and its present size elsewhere."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(peak[1]) / 1024
    return psutil.Process().memory_info().rss / 2**20
