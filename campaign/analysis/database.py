"""A DuckDB connection with the views over a store."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from campaign.shipped import DATA
from campaign.store.folder import Store
from campaign.store.schema import RUNS

_VIEWS = ("runs", "timings", "visits", "progress", "savings", "inconvenience", "published")


@contextmanager
def connect(folder: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Open the results in a folder as they are now. DuckDB downloads no extension."""
    with Store(folder).reading() as files, _with_views(files) as database:
        yield database


def _with_views(files: list[Path]) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": "",
        }
    )
    if files:
        # A folder named like "seed=7" must not be taken for a column.
        database.read_parquet(list(map(_literal, files)), hive_partitioning=False).create_view("stored_runs")
    else:
        database.from_arrow(RUNS.empty_table()).to_table("stored_runs")
    published = database.read_csv(
        _literal(DATA / "published.csv"), dtype={"closure": "TEXT", "proved": "TEXT"}, hive_partitioning=False
    )
    published.create_view("published")
    for view in _VIEWS:
        database.execute((Path(__file__).parent / "sql" / f"{view}.sql").read_text(encoding="utf-8"))
    return database


def _literal(path: Path) -> str:
    """DuckDB reads every path as a pattern."""
    return glob.escape(str(path.resolve()))
