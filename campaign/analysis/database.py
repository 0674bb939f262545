"""A DuckDB connection with the views over a store."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa

from campaign.shipped import DATA, results_folder
from campaign.store.folder import Store
from campaign.store.schema import PLACES, RUNS
from solvers import InputError

_VIEW_FILES = (
    *("runs", "timings", "visits", "progress", "savings", "inconvenience", "published"),
    *("status", "samples", "summaries", "intervals", "solvers"),
)
_SOURCES = ("stored_runs", "places", "planned_cells", "published")
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "temp_directory": "",
}


@contextmanager
def connect(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open the results in a folder as they are now. DuckDB downloads no extension."""
    with _sources(folder, ":memory:") as database:
        _create_views(database)
        yield database


@contextmanager
def connect_without_views(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open `stored_runs` and the other sources alone, which is quicker."""
    with _sources(folder, ":memory:") as database:
        yield database


@contextmanager
def snapshot(folder: Path, file: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Copy the results and the views into a new database file that needs nothing else, and open that."""
    with _sources(folder, str(file.resolve())) as database:
        for name in _SOURCES:
            database.execute(f"CREATE TABLE copied AS FROM {name}; DROP VIEW {name}")
            database.execute(f"ALTER TABLE copied RENAME TO {name}")
        _create_views(database)
        yield database


@contextmanager
def users_sql() -> Iterator[None]:
    """Treat an error of DuckDB's as the user's to mend."""
    try:
        yield
    except duckdb.Error as error:
        raise InputError(str(error)) from None


@contextmanager
def _sources(folder: Path, location: str) -> Iterator[duckdb.DuckDBPyConnection]:
    store = Store(results_folder(folder))
    with store.reading() as run_files, duckdb.connect(location, config=_OFFLINE) as database:
        for name, files, schema in (("stored_runs", run_files, RUNS), ("places", store.place_files(), PLACES)):
            if files:
                # A folder named like "seed=7" must not be taken for a column.
                database.read_parquet(list(map(_literal, files)), hive_partitioning=False).create_view(name)
            else:
                database.register(name, schema.empty_table())
        database.register("planned_cells", pa.table({"cell_id": store.planned_cells()}))
        published = database.read_csv(
            _literal(DATA / "published.csv"), dtype={"closure": "TEXT", "proved": "TEXT"}, hive_partitioning=False
        )
        published.create_view("published")
        yield database


def _create_views(database: duckdb.DuckDBPyConnection) -> None:
    for name in _VIEW_FILES:
        database.execute((Path(__file__).parent / "sql" / f"{name}.sql").read_text(encoding="utf-8"))


def _literal(path: Path) -> str:
    """DuckDB reads every path as a pattern."""
    return glob.escape(str(path.resolve()))
