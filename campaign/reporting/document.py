"""What a report consists of, in whichever format it is written."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Decimal, localcontext
from itertools import groupby
from typing import Any

from campaign.charts.canvas import Chart
from campaign.text import printable
from solvers.errors import number

Row = tuple[Any, ...]

MOST_SHOWN = 150
"""Rows of a table on the page and in LaTeX. Its CSV file has them all."""


@dataclass(frozen=True)
class Column:
    key: str
    """Its name in the view and in the CSV file."""
    heading: str
    group: str = ""
    decimals: int | None = 2
    """None writes as many as there are."""
    rounding: str = ROUND_HALF_EVEN
    label: bool = False
    """Whether it says what a row is about. Such a value is shown only where it or one before it changes."""
    hidden: bool = False

    def shown(self, value: object) -> str:
        if value is None:
            return "" if self.label else "\N{EN DASH}"
        if isinstance(value, float):
            if self.decimals is None:
                return number(round(value, 6))
            with localcontext(rounding=self.rounding):  # Nine decimals drop the noise of floating point first.
                return f"{Decimal(f'{value:.9f}'):z,.{self.decimals}f}"
        return f"{value:,}" if isinstance(value, int) and not self.label else printable(value)


@dataclass(frozen=True)
class Table:
    name: str
    """Of its files."""
    title: str
    note: str
    view: str
    columns: list[Column]
    rows: list[Row]
    folded: bool = False
    """Whether the page shows only its title at first."""

    @property
    def shown_columns(self) -> list[Column]:
        return [column for column in self.columns if not column.hidden]

    @property
    def labels(self) -> int:
        return sum(column.label for column in self.shown_columns)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The headings above the columns' own, with how many each spans."""
        groups = [(name, len(list(run))) for name, run in groupby(column.group for column in self.shown_columns)]
        return groups if any(name for name, _ in groups) else []

    @property
    def numeric(self) -> list[bool]:
        return [
            not column.label and not any(isinstance(row[index], str) for row in self.rows)
            for index, column in enumerate(self.columns)
            if not column.hidden
        ]

    @property
    def full_note(self) -> str:
        cut = f"These are the first {MOST_SHOWN} of {len(self.rows):,} rows. The CSV file has them all."
        return f"{self.note} {cut * (len(self.rows) > MOST_SHOWN)}".strip()

    def shown_rows(self, *, repeat_labels: bool = False) -> Iterator[tuple[bool, list[str]]]:
        """Yield whether each row starts a block, and its cells. A block shares all labels but the last."""
        outer = max(self.labels - 1, 0)
        before: list[str] = []
        for row in self.rows[:MOST_SHOWN]:
            cells = [column.shown(value) for column, value in zip(self.columns, row, strict=True) if not column.hidden]
            same = next((index for index in range(outer) if cells[: index + 1] != before[: index + 1]), outer)
            yield bool(before) and same < outer, cells if repeat_labels else [""] * same + cells[same:]
            before = cells


@dataclass(frozen=True)
class Picture:
    name: str
    """Of its file."""
    caption: str
    view: str
    chart: Chart


@dataclass(frozen=True)
class Paragraph:
    text: str
    warning: bool = False


Block = Paragraph | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
