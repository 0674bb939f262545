"""Starting Ray on this machine alone.

By default Ray listens on every interface and asks cloud metadata addresses where it is running, even
with usage statistics off. The settings here confine it to loopback. They rest on Ray's internals,
so its version is bounded and a test watches the sockets.
"""

import logging
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import psutil

from solvers.cache import cache_folder

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_LONGEST_TEMP_PATH = 39
"""Ray's socket paths must fit in 107 bytes."""
_TOKEN = secrets.token_hex(32)
"""Ray reads the token once per process, so it stays the same for later campaigns."""


def available_cores() -> int:
    """Count the physical cores that this process may use."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, psutil.cpu_count(logical=False) or allowed)


@contextmanager
def local_ray(workers: int) -> Iterator[None]:
    """Run a private Ray instance. Call this from the main thread, whose death then ends Ray's processes."""
    short = len(os.fsencode(tempfile.gettempdir())) + len("/sl-12345678") <= _LONGEST_TEMP_PATH
    with tempfile.TemporaryDirectory(prefix="sl-", dir=None if short else "/tmp", ignore_cleanup_errors=True) as home:
        # Ray skips its metadata queries when it finds this file in the home folder.
        (Path(home) / "ray_bootstrap_config.yaml").write_text("{}\n")
        settings = {
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Loopback only, on Linux too.
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "",
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_ENABLE_AUTO_CONNECT": "0",
            "RAY_AUTH_TOKEN": _TOKEN,
            "RAY_AUTH_MODE": None,
            "RAY_REDIS_ADDRESS": None,
            "RAY_worker_niceness": "0",
        }
        starting = {
            "HOME": home,
            "RAY_TMPDIR": home,
            # Workers must still find the user's packages and compiled kernels.
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "SPLITLAB_CACHE": str(cache_folder()),
            **dict.fromkeys(_ONE_THREAD, "1"),
        }
        with _environment(settings):
            import ray
            from ray._private import ray_constants

            if ray_constants.ENABLE_RAY_CLUSTER or ray.is_initialized():
                raise RuntimeError("Ray was imported before SplitLab could confine it to loopback.")
            try:
                with _environment(starting):
                    ray.init(
                        address="local",
                        num_cpus=workers,
                        num_gpus=0,
                        resources={"TPU": 0},
                        include_dashboard=False,
                        object_store_memory=100_000_000,
                        logging_level=logging.ERROR,
                        log_to_driver=False,
                    )
                yield
            finally:
                ray.shutdown()


@contextmanager
def _environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    def apply(values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in changes}
    apply(changes)
    try:
        yield
    finally:
        apply(before)
