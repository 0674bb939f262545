"""A process that clears up after a local Ray, even if the driver is killed.

Some of Ray's helpers outlive a killed driver by a minute, and its temporary folder would stay for good.
This process notes Ray's processes while the driver holds a pipe open, and acts when the pipe closes.
"""

import os
import select
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_STARTING_SECONDS = 15


@contextmanager
def cleaned_up_afterwards(folder: str) -> Iterator[None]:
    """Afterwards, end the processes that were started with this folder in their command, and remove it."""
    command = [sys.executable, "-P", __file__, str(os.getpid()), folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True):
        yield


def _clean_up(driver: psutil.Process, folder: str) -> None:
    started, found = time.monotonic(), set()
    while not select.select([sys.stdin], [], [], 0.2 if time.monotonic() < started + _STARTING_SECONDS else 5)[0]:
        with suppress(psutil.Error):
            for child in driver.children():
                if child.pid != os.getpid() and any(folder in word for word in child.cmdline()):
                    found.update([child, *child.children(recursive=True)])
    for process in found:
        with suppress(psutil.Error):
            process.kill()  # psutil first makes sure that the pid has not passed to another process.
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _clean_up(psutil.Process(int(sys.argv[1])), sys.argv[2])
