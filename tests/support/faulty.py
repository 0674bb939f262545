"""A solver with faults to order. Run as a module, this is the `splitlab` command with it registered."""

import ctypes
import os
import time
from dataclasses import dataclass
from pathlib import Path

from solvers.registry import SOLVERS


@dataclass(frozen=True, kw_only=True)
class Faulty:
    fault: str = "none"
    folder: str = ""
    """Where it leaves a file for each start, and looks for the file `mended`."""

    def declines(self, network, limits):
        return None

    def prepare(self):
        pass

    def run(self, search):
        folder = Path(self.folder)
        (folder / f"started-{self.fault}-{os.getpid()}-{time.time_ns()}").touch()
        if self.fault != "hang_at_once":
            search.offer(tuple((node,) for node in range(1, len(search.network.demand))))
            search.raise_bound(100)
        if (folder / "mended").exists():
            return
        if self.fault == "raise":
            raise ZeroDivisionError("on purpose")
        if self.fault == "crash":
            ctypes.string_at(0)
        while self.fault.startswith("hang"):
            ctypes.PyDLL(None).sleep(600)  # In native code, holding the interpreter's lock.
        hoard = []
        while self.fault == "hoard" and len(hoard) < 300:
            hoard.append(b"x" * 2**23)
            time.sleep(0.01)
        while self.fault == "wait" and not (folder / "mended").exists():
            time.sleep(0.05)


if __name__ == "__main__":
    from campaign.cli import main

    SOLVERS["faulty"] = "tests.support.faulty:Faulty"
    main()
