"""Ray actors, one per core. Import this only once Ray's settings are in place."""

from collections.abc import Iterator
from typing import Any

import ray

from campaign.execution.worker import Worker
from campaign.store.records import Outcome, Task
from solvers import Result, Status


class Pool:
    def __init__(self, size: int) -> None:
        self._actor_class: Any = ray.remote(num_cpus=1)(Worker)
        self._idle = [self._actor_class.remote() for _ in range(size)]
        self._running: dict[Any, tuple[Any, Task]] = {}

    @property
    def has_room(self) -> bool:
        return bool(self._idle)

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def start(self, task: Task) -> None:
        actor = self._idle.pop()
        self._running[actor.run.remote(task)] = actor, task

    def finished(self) -> Iterator[tuple[Task, Outcome]]:
        """Wait a moment for a task to end. An actor that died is replaced, and its task has failed."""
        for reference in ray.wait(list(self._running), timeout=0.5)[0]:
            actor, task = self._running.pop(reference)
            try:
                outcome = ray.get(reference)
            except ray.exceptions.RayError as error:
                ray.kill(actor)
                actor = self._actor_class.remote()
                outcome = Outcome(Result(status=Status.FAILED, message=f"The worker was lost. {error}"))
            self._idle.append(actor)
            yield task, outcome
