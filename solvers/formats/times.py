"""Times of day and durations as people write them."""

import datetime
import re
from typing import NamedTuple

from solvers.errors import InputError
from solvers.formats.numerals import Cell, Numerals, shown

_CLOCK = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ T])?(?P<hours>\d{1,3})"
    r"(?:[:h](?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?|(?=\s?[ap]))\s?(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)


class Clock(NamedTuple):
    minutes: float
    """After midnight."""
    date: datetime.date | None
    precision: float
    """The minutes that the last digit stands for."""

    def interval(self) -> tuple[float, float]:
        """Return the times in a plan that round to this one."""
        if self.date:
            raise InputError("A plan's times have no date. Hours count on past midnight, as in 25:30.")
        return self.minutes - self.precision / 2, self.minutes + self.precision / 2


def read_clock(cell: Cell) -> Clock | None:
    """Read 8:30, 08:30:15, 8h30, 8:30 PM or 2026-03-02 08:30. Return None for what is not meant as a time of day."""
    if isinstance(cell, float):
        return None
    if not (match := _CLOCK.fullmatch(cell)):
        if ":" in cell:
            raise _not_a_time(cell)
        return None
    hours, minutes = int(match["hours"]), int(match["minutes"] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match["half"] and not 1 <= hours <= 12):
        raise _not_a_time(cell)
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].lower() == "p")
    try:
        date = datetime.date.fromisoformat(match["date"]) if match["date"] else None
    except ValueError:
        raise _not_a_time(cell) from None
    return Clock(60 * hours + minutes + seconds / 60, date, 1 / 60 if seconds else 1.0)


def read_duration(cell: Cell, numerals: Numerals) -> float:
    """Read a number, or hours and minutes such as 1:30 as minutes."""
    if not (clock := read_clock(cell)):
        return numerals.read(cell)
    if clock.date:
        raise InputError(f'"{shown(cell)}" is a date, not a length of time.')
    return clock.minutes


def _not_a_time(cell: str) -> InputError:
    return InputError(f'"{shown(cell)}" is not a time. Write it as 08:30, 8:30 PM or 2026-03-02 08:30.')
