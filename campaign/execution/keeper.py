"""The actor on each node that enforces limits from outside, and remembers what a solver last reported."""

import os
import signal
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil
import ray

from solvers.problem.network import Tours

_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_FOR_STACK = 0.2
STACK_SIGNAL = signal.SIGUSR1


@dataclass
class Watch:
    """One solve, from outside."""

    pid: int
    deadline: float
    memory_limit_mb: float | None
    started: float = field(default_factory=time.monotonic)
    seconds: float = 0.0
    tours: Tours | None = None
    bound: float = float("-inf")
    peak_memory_mb: float = 0.0
    killed: str | None = None
    stack: str = ""


class Keeper:
    def __init__(self) -> None:
        self._watches: dict[str, Watch] = {}
        self._lock = threading.Lock()
        threading.Thread(target=self._patrol, daemon=True).start()

    def watch(self, worker: str, pid: int, seconds: float, memory_limit_mb: float | None) -> None:
        with self._lock:
            self._watches[worker] = Watch(pid, time.monotonic() + seconds, memory_limit_mb)

    def report(self, worker: str, tours: Tours | None, bound: float) -> None:
        if watch := self._watches.get(worker):
            watch.tours, watch.bound = tours or watch.tours, bound

    def release(self, worker: str) -> Watch | None:
        """Stop watching a worker, and return what is known of its solve."""
        with self._lock:
            return self._watches.pop(worker, None)

    def post_mortem(self, worker: str) -> Watch | None:
        if watch := self.release(worker):
            watch.seconds = watch.seconds or time.monotonic() - watch.started
            with suppress(OSError):
                watch.stack = stack_file(worker).read_text(errors="replace")
        return watch

    def _patrol(self) -> None:
        while True:
            time.sleep(_SECONDS_BETWEEN_CHECKS)
            with self._lock:
                for watch in self._watches.values():
                    with suppress(psutil.Error, ProcessLookupError):
                        _enforce(watch)


def stack_file(worker: str) -> Path:
    """Where a worker's stack is written when it crashes or is about to be killed: among Ray's logs on its node."""
    return Path(ray.get_runtime_context().worker.node.get_logs_dir_path()) / f"splitlab-stack-{worker}"


def _enforce(watch: Watch) -> None:
    if watch.killed:
        return
    watch.peak_memory_mb = max(watch.peak_memory_mb, psutil.Process(watch.pid).memory_info().rss / 2**20)
    if watch.memory_limit_mb and watch.peak_memory_mb > watch.memory_limit_mb:
        watch.killed = "memory"
    elif time.monotonic() > watch.deadline:
        watch.killed = "time"
        os.kill(watch.pid, STACK_SIGNAL)
        time.sleep(_SECONDS_FOR_STACK)
    else:
        return
    watch.seconds = time.monotonic() - watch.started
    os.kill(watch.pid, signal.SIGKILL)
