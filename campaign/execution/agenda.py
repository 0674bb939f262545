"""Which cells still have to run, and in what order. It knows nothing of Ray."""

from collections import defaultdict, deque

from campaign.grid.cells import Cell
from campaign.store.records import Outcome, StoredRun, Task
from solvers import Result, Status

_SETTLED = (Status.OPTIMAL, Status.INFEASIBLE, Status.SKIPPED)


class Agenda:
    """Hands out the cells that lack an answer. A `tnv` cell waits for its `sdvrptw` cell."""

    def __init__(self, cells: list[Cell], stored: dict[str, StoredRun], *, retry_failed: bool = False) -> None:
        self.stored, self._retry_failed = stored, retry_failed
        self.to_run: list[Cell] = []
        self._ready: deque[Cell] = deque()
        self._waiting: dict[str, list[Cell]] = defaultdict(list)
        due = set()
        for cell in cells:
            base = cell.base
            if base and base.id in due:
                self._waiting[base.id].append(cell)
            elif self._lacks_answer(cell):
                self._ready.append(cell)
            else:
                continue
            due.add(cell.id)
            self.to_run.append(cell)

    def next_task(self) -> Task | None:
        """Return a cell that can start now, if there is one."""
        if not self._ready:
            return None
        cell = self._ready.popleft()
        earlier, base = self.stored.get(cell.id), cell.base
        return Task(cell, earlier.attempt + 1 if earlier else 1, self.stored[base.id] if base else None)

    def record(self, run: StoredRun) -> None:
        self.stored[run.cell_id] = run
        self._ready.extendleft(reversed(self._waiting.pop(run.cell_id, [])))

    def _lacks_answer(self, cell: Cell) -> bool:
        run, base = self.stored.get(cell.id), cell.base
        if run is None or (base and run.base_run_id != self.stored[base.id].run_id):
            return True
        if run.status == Status.FAILED:
            return self._retry_failed
        same_effort = run.time_limit >= cell.limits.seconds and run.solver_settings == cell.solver.settings
        return run.status not in _SETTLED and not same_effort


def outcome_without_solving(task: Task) -> Outcome | None:
    """Return the outcome of a `tnv` cell whose `sdvrptw` cell has no plan to take a limit from."""
    if task.base is None or task.base.total_visits is not None:
        return None
    status = Status(task.base.status)
    message = f"Not run: the limit on visits comes from the sdvrptw cell's plan, and that cell is {status}."
    return Outcome(Result(status=status, message=message))
