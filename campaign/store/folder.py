"""The folder of a campaign. A file appears in it whole or not at all."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from campaign.store.schema import FORMAT_VERSION, RUNS
from solvers import InputError


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._marker = folder / "splitlab.json"
        self._runs = folder / "runs"
        self._grid = folder / "grid.parquet"
        self._staging = folder / "staging"

    @property
    def exists(self) -> bool:
        """Whether the folder holds a store. One that this release cannot read is refused."""
        if not self._marker.is_file():
            return False
        try:
            version = int(json.loads(self._marker.read_bytes())["format"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self._marker}: cannot be read ({error}).") from None
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.folder}: the results are in format {version}, and this SplitLab reads up to "
                f"{FORMAT_VERSION}. Upgrade SplitLab."
            )
        return True

    def run_files(self) -> list[Path]:
        return sorted(path for path in self._runs.glob("*.parquet") if not path.name.startswith("."))

    def planned_cells(self) -> list[str]:
        """Return the ids of the cells that the last launch asked for."""
        if not self._grid.exists():
            return []
        with self._grid.open("rb") as file:
            return list(pq.read_table(file)["cell_id"].to_pylist())

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Create the store if need be, and be its only writer."""
        new = not self.exists
        lock = FileLock(self.folder / "lock", blocking=False)
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            self._staging.mkdir(exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"{self.folder}: another campaign is writing here. Wait, or use another --out.") from None
        except OSError as error:
            raise InputError(f"{self.folder}: results cannot be written here ({error.strerror}).") from None
        try:
            if new:
                self._publish(self._marker, lambda file: file.write(json.dumps({"format": FORMAT_VERSION}).encode()))
            yield
        finally:
            lock.release()

    def add(self, row: dict[str, object]) -> None:
        table = pa.Table.from_pylist([row], schema=RUNS)
        self._publish(self._runs / f"{row['run_id']}.parquet", lambda file: pq.write_table(table, file))

    def plan_cells(self, cell_ids: list[str]) -> None:
        self._publish(self._grid, lambda file: pq.write_table(pa.table({"cell_id": cell_ids}), file))

    def _publish(self, path: Path, write: Callable[[BinaryIO], object]) -> None:
        staged = self._staging / "next"
        with staged.open("wb") as file:
            write(file)
            file.flush()
            os.fsync(file.fileno())
        staged.replace(path)
        if os.name == "posix":  # The new name must reach the disk too.
            descriptor = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
