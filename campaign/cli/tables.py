"""Rows as a table for people, or as CSV or JSON for programs. Users' text stays text."""

import csv
import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from campaign.text import printable
from solvers.errors import number
from solvers.formats.sheets import inert

Rows = Sequence[Sequence[object]]


def print_table(columns: Sequence[str], rows: Rows, title: str | None = None) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in rows)
        table.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_shown(value)) for value in row))
    if title:
        print(f"\n{title}")
    # A pipe has no width to keep to.
    Console(width=None if sys.stdout.isatty() else 100_000).print(table)


def print_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([inert(value) for value in row] for row in (columns, *rows))


def print_json(columns: Sequence[str], rows: Rows) -> None:
    names = [name if name not in columns[:index] else f"{name}_{index + 1}" for index, name in enumerate(columns)]
    print(json.dumps([dict(zip(names, map(_plain, row), strict=True)) for row in rows], indent=2))


def _shown(value: object) -> str:
    if isinstance(value, float):
        return number(round(value, 6))
    return "" if value is None else printable(value)


def _plain(value: object) -> object:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str | int) else str(value)
