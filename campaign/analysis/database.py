"""A DuckDB connection with the views over a store."""

import glob
from dataclasses import fields
from pathlib import Path

import duckdb

from campaign.shipped import DATA
from campaign.store.folder import Store
from campaign.store.records import StoredRun
from campaign.store.schema import RUNS
from solvers import InputError

_VIEWS = ("runs", "visits", "progress", "savings", "inconvenience", "published")


def connect(folder: Path) -> duckdb.DuckDBPyConnection:
    """Open the results in a folder as they are now. DuckDB downloads no extension."""
    store = Store(folder)
    if not store.exists:
        raise InputError(f"{folder}: there are no SplitLab results here. Give the folder that --out named.")
    database = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": "",
        }
    )
    if files := [_literal(path) for path in store.run_files()]:
        # A folder named like "seed=7" must not be taken for a column.
        database.read_parquet(files, hive_partitioning=False).create_view("stored_runs")
    else:
        database.from_arrow(RUNS.empty_table()).to_table("stored_runs")
    published = database.read_csv(
        _literal(DATA / "published.csv"), dtype={"closure": "TEXT", "proved": "TEXT"}, hive_partitioning=False
    )
    published.create_view("published")
    for view in _VIEWS:
        database.execute((Path(__file__).parent / "sql" / f"{view}.sql").read_text(encoding="utf-8"))
    return database


def latest_runs(store: Store) -> dict[str, StoredRun]:
    """Return each cell's latest attempt, failed or not, by cell id."""
    if not store.exists:
        return {}
    columns = ", ".join(field.name for field in fields(StoredRun))
    with connect(store.folder) as database:
        rows = database.sql(f"SELECT {columns} FROM stored_runs ORDER BY attempt, finished_at").fetchall()
    return {run.cell_id: run for run in (StoredRun(*row) for row in rows)}


def _literal(path: Path) -> str:
    """DuckDB reads every path as a pattern."""
    return glob.escape(str(path.resolve()))
