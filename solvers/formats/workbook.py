"""The sheets of an Excel workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from solvers.errors import InputError
from solvers.formats.numerals import Cell
from solvers.formats.sheets import Row, Sheet
from solvers.formats.text import MAX_FILE_BYTES, fault

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED = 4 * MAX_FILE_BYTES
_DAY_ZERO = datetime.datetime(1899, 12, 31)


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP, _OLD_OFFICE))


def workbook_sheets(raw: bytes, path: Path) -> list[Sheet]:
    """Return the sheets. A formula gives the value saved with it, and cells merged downwards all have their value."""
    if raw.startswith(_OLD_OFFICE):
        raise fault(path, None, "This is an .xls file or an encrypted workbook. Save it as plain .xlsx or as CSV.")
    import openpyxl

    with _readable(path):
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > _MOST_UNPACKED:
            raise fault(path, None, f"The workbook unpacks to more than the limit of {_MOST_UNPACKED // 2**20} MB.")
        load = cache(lambda data_only: openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only))
        titles = {sheet.title: sheet.sheet_state != "visible" for sheet in load(True).worksheets}
    names = {title: f'{path}, sheet "{title}"' if len(titles) > 1 else str(path) for title in titles}
    return [
        Sheet(names[title], partial(_rows, load, title, names[title]), title=title, hidden=titles[title])
        for title in titles
    ]


def _rows(load: Any, title: str, name: str) -> Iterator[Row]:
    with _readable(name):
        values, formulas = (load(data_only)[title] for data_only in (True, False))
        values.reset_dimensions()  # Some programs state a size that is too small.
        formulas.reset_dimensions()
        merged = _merged_downwards(values)
        rows = enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1)
    above: list[Cell] = []
    while True:
        with _readable(name):
            if (row := next(rows, None)) is None:
                return
        number, (saved, written) = row
        for value, formula in zip(saved, written, strict=True):
            if formula.data_type == "f" and value.value is None and value.data_type == "n":
                cause = f"The formula in {formula.coordinate} has no value. Open the workbook and save it again."
                raise fault(name, number, cause)
        cells = [_cell(each) for each in saved]
        for column, first, last in merged:
            if first < number <= last and column < len(above):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = above[column]
        above = cells
        if any(cell != "" for cell in cells):
            yield Row(number, list(cells))


def _merged_downwards(sheet: Any) -> list[tuple[int, int, int]]:
    """Return each merged range's column index and first and last row. openpyxl's streaming reader omits them."""
    from openpyxl.utils import range_boundaries

    found, tail = set(), b""
    with sheet.parent._archive.open(sheet._worksheet_path) as source:
        while chunk := source.read(2**22):
            found.update(re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', tail + chunk))
            tail = chunk[-60:]
    ranges: list[Any] = [range_boundaries(each.decode()) for each in found]
    return [(left - 1, top, bottom) for left, top, _, bottom in ranges if bottom > top]


def _cell(cell: Any) -> Cell:
    """Times and dates become text, as they would in a CSV file."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if abs(value) < 1e15 else str(value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value -= _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
    if isinstance(value, datetime.datetime):
        date_alone = value.time() == datetime.time() and "h" not in cell.number_format.lower()
        return f"{value:%Y-%m-%d}" if date_alone else f"{value + datetime.timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    return "" if value is None else str(value).strip()


@contextmanager
def _readable(name: Path | str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML readers raise.
        raise fault(
            name, None, "This is not an .xlsx workbook, or it is damaged. Save it as .xlsx or as CSV."
        ) from None
