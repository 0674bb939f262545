"""The loop that feeds the actors and stores each result as it arrives."""

from collections.abc import Callable

from campaign.execution.agenda import Agenda, outcome_without_solving
from campaign.execution.local_ray import local_ray
from campaign.store.folder import Store
from campaign.store.records import Outcome, StoredRun, Task, run_row


def execute(agenda: Agenda, store: Store, workers: int, on_result: Callable[[Task, Outcome], None]) -> None:
    """Run the agenda. The caller holds the store for writing."""

    def keep(task: Task, outcome: Outcome) -> None:
        row = run_row(task, outcome)
        store.add(row)
        agenda.record(StoredRun.of(row))
        on_result(task, outcome)

    workers = min(workers, len(agenda.to_run))
    with local_ray(workers):
        from campaign.execution.pool import Pool

        pool = Pool(workers)
        while True:
            while pool.has_room and (task := agenda.next_task()):
                if outcome := outcome_without_solving(task):
                    keep(task, outcome)
                else:
                    pool.start(task)
            if not pool.busy:
                return
            for task, outcome in pool.finished():
                keep(task, outcome)
