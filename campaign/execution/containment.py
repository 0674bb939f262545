"""Keeping hold of the processes that a plugin starts, so that none outlives its solve or its worker.

The worker leads a process group and marks its environment. A *guard* process, outside that group, waits for the worker
to die in any way. It then kills the group, and whatever has left the group but still bears the mark. It also
deletes the worker's temporary files, which may hold an instance.
"""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

_MARK = "SPLITLAB_WORKER"
_SECONDS_BETWEEN_LOOKS = 0.1
_PR_SET_CHILD_SUBREAPER = 36


def contain(*owners: int) -> None:
    """Have this process's children end when it does. It ends too if one of the `owners` dies."""
    with suppress(PermissionError):  # The leader of a session leads its group already.
        os.setpgid(0, 0)
    mark = tempfile.tempdir = tempfile.mkdtemp(prefix="splitlab-")
    command = [sys.executable, "-P", __file__, mark, *map(str, (os.getpid(), *owners))]
    quiet = subprocess.DEVNULL
    subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True, check=True)
    os.environ[_MARK] = mark
    # Ray's handler would keep a fork alive when a pool of processes is closed.
    os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
    if sys.platform == "linux":  # Orphans become this process's children, and so their memory still counts.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def end_children() -> bool:
    """Kill what a solve has left running, which would slow the next. Return whether it left anything."""
    left_any = False
    while _has_children():
        children = psutil.Process().children(recursive=True)
        for child in children:
            with suppress(psutil.Error):
                left_any |= child.status() != psutil.STATUS_ZOMBIE
                child.kill()
        if psutil.wait_procs(children, timeout=1)[1]:
            break
    return left_any


def _has_children() -> bool:
    """Ask the kernel, which takes microseconds where listing the processes takes milliseconds."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True


def _guard(mark: str, watched: list[psutil.Process]) -> None:
    with suppress(psutil.Error):
        while all(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in watched):
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    with suppress(OSError):
        os.killpg(watched[0].pid, signal.SIGKILL)
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.environ().get(_MARK) == mark:
                process.kill()
    shutil.rmtree(mark, ignore_errors=True)


def _leave_the_family() -> None:
    """Go on in a process that has at no time been a descendant of the worker.

    Those are counted and killed, both by the worker and by `ray_cleanup`. A first fork is one until its parent has
    gone, and could be noted in that moment. So it waits for that, and then forks again.
    """
    parent = os.getpid()
    if os.fork():
        os._exit(0)
    while os.getppid() == parent:
        time.sleep(0.001)
    if os.fork():
        os._exit(0)


if __name__ == "__main__":
    _watched = [psutil.Process(int(pid)) for pid in sys.argv[2:]]
    _leave_the_family()
    _guard(sys.argv[1], _watched)
