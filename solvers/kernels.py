"""Decorators for numba kernels, and a compilation cache that cannot go stale.

numba checks only a function's own file before it reuses machine code, and its cache has no lock.
So each package's kernels get a cache folder named after the CPU and all of their sources, and are
compiled under a file lock. For that to hold, a kernel calls only kernels of its own package.
"""

import hashlib
import inspect
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
from filelock import BaseFileLock, FileLock

from solvers.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compiled(function)


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing, without the reference counting that slows hot loops."""
    return _compiled(function, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """Paste a function into each kernel that calls it. Unlike an `inner` one, it may return a view."""
    return _compiled(function, inline="always")


def compilation_lock() -> BaseFileLock:
    """The lock to hold while calling kernels for the first time."""
    return FileLock(_cache_root() / "lock", is_singleton=True)


def _compiled(function: Function, **options: bool | str) -> Function:
    users_own = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_package_cache(Path(inspect.getfile(function)).parent))
    try:
        return cast(
            Function,
            numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function),
        )
    finally:
        numba.config.CACHE_DIR = users_own


@cache
def _cache_root() -> Path:
    root = cache_folder() / "kernels"
    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        (root / "lock").touch()
    except OSError:  # No writable home folder: compile again in every process.
        return Path(tempfile.mkdtemp(prefix="splitlab-kernels-"))
    return root


@cache
def _package_cache(package: Path) -> Path:
    machine = (llvmlite.binding.get_host_cpu_name(), llvmlite.binding.get_host_cpu_features().flatten())
    digest = hashlib.sha256(repr((machine, sys.version, numba.__version__)).encode())
    shared = [Path(__file__), Path(__file__).parent / "problem" / "network.py"]
    for path in shared + sorted(package.glob("*.py")):
        source = path.read_bytes()
        if path in shared or b"solvers.kernels" in source:
            digest.update(source)
    return _cache_root() / f"{package.name}-{digest.hexdigest()[:16]}"
