"""Reading an instance file, whose format is recognised by its content."""

import datetime
import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from solvers.formats.benchmarks.dimacs import looks_like_dimacs, parse_dimacs
from solvers.formats.benchmarks.solomon import has_solomon_fleet, has_solomon_header, parse_solomon
from solvers.formats.benchmarks.vrplib import parse_vrplib
from solvers.formats.benchmarks.vrplib_parts import looks_like_vrplib
from solvers.formats.benchmarks.vrprep import looks_like_xml, parse_vrprep
from solvers.formats.headers import Header
from solvers.formats.reading import MINUTES, Day, Reading
from solvers.formats.sheets import delimited
from solvers.formats.tables import order_table
from solvers.formats.tables.days import several_days
from solvers.formats.tables.instances import read_table
from solvers.formats.tables.options import EACH_DAY, FilePath, Options, TableArguments
from solvers.formats.tables.saved_options import load_options
from solvers.formats.tables.shifts import limit_in
from solvers.formats.tables.sources import (
    companion,
    discrete_orders_file,
    discrete_orders_sheet,
    sources_of_text,
    sources_of_workbook,
)
from solvers.formats.tables.table import find_table, topics
from solvers.formats.text import decoded, fault, read_bytes
from solvers.formats.workbook import is_workbook, workbook_sheets
from solvers.problem.instance import Instance

_Parser = Callable[[str, Path, float | None], Instance]
_FOR_ANY_FILE = {"capacity", "speed", "max_duration", "orders"}


def read_instance(
    path: FilePath, *, capacity: float | None = None, speed: float | None = None, **table: Unpack[TableArguments]
) -> Instance:
    """Read a Solomon, VRPLIB, DIMACS or VRP-REP file, or a table of customers or order lines as CSV or xlsx.

    `capacity` and `speed` take the place of the file's. The other arguments are the options of the same names, and
    override a YAML file beside the table. A faulty file raises `InputError` with the row and the cause.
    """
    return only_day(read_file(Path(path), Options.of(capacity=capacity, speed=speed, **table))).instance()


def read_days(
    path: FilePath, *, capacity: float | None = None, speed: float | None = None, **table: Unpack[TableArguments]
) -> dict[datetime.date | None, Instance]:
    """Like `read_instance`, but return an instance for each day. The one day of a file without dates is None."""
    reading = read_file(Path(path), Options.of(capacity=capacity, speed=speed, **table), days_apart=True)
    return {day.date: day.instance() for day in reading.days}


def only_day(reading: Reading) -> Day:
    if len(reading.days) > 1:
        raise fault(reading.file, None, several_days([day.date for day in reading.days if day.date]))
    return reading.days[0]


def read_file(path: Path, options: Options, *, days_apart: bool = False) -> Reading:
    """Read any instance file. `days_apart` is what `--day each` asks for, unless the options name a day."""
    raw = read_bytes(path)
    options = options.over(load_options(path))
    if days_apart and options.day is None:
        options = replace(options, day=EACH_DAY)
    discrete = None
    if is_workbook(raw):
        sheets = workbook_sheets(raw, path)
        discrete = discrete_orders_sheet(sheets)
        sheets = [sheet for sheet in sheets if not (discrete and sheet is discrete.sheet)]
        reading = read_table(sources_of_workbook(sheets, path, options), options)
    else:
        text = decoded(raw, path)
        del raw  # A year of orders is large enough once.
        found = _recognised(text, path, options)
        reading = (
            read_table(sources_of_text(found, path, options), options)
            if isinstance(found, Header)
            else _benchmark(found, text, path, options)
        )
    if file := options.orders or (None if discrete else companion(path, "orders")):
        discrete = discrete_orders_file(file)
    return _with_orders(reading, discrete, options) if discrete else reading


def _recognised(text: str, path: Path, options: Options) -> _Parser | Header:
    if looks_like_xml(text):
        return parse_vrprep
    if looks_like_vrplib(text):
        return parse_vrplib
    if has_solomon_fleet(text):
        return parse_solomon
    sheets = delimited(text, path)
    if header := find_table(sheets, options):
        return header
    # The headings may mean little to us, but the user can say. A title above a benchmark's numbers looks the same.
    unknown = find_table(sheets, options, least=0)
    if unknown and (options.columns or options.distances or options.times or "demand" in topics(unknown.row, options)):
        return unknown
    if has_solomon_header(text):
        return parse_solomon
    if looks_like_dimacs(text):
        return parse_dimacs
    if unknown:
        return unknown
    if not text.strip():
        raise fault(path, None, "The file is empty.")
    raise fault(
        path,
        None,
        "This is not a Solomon, VRPLIB or DIMACS file, nor VRP-REP XML, "
        'nor a table with headings such as "x, y, demand".',
    )


def _benchmark(parse: _Parser, text: str, path: Path, options: Options) -> Reading:
    if options.distances or options.times:
        raise fault(path, None, "Only a table of customers can take a matrix from another file.")
    given = options.given().keys() - _FOR_ANY_FILE - ({"day"} if options.day == EACH_DAY else set())
    if given:
        flag = {"columns": "column", "whole": f"whole-{options.whole}"}.get(min(given), min(given).replace("_", "-"))
        raise fault(path, None, f"Only a table of customers can take --{flag}.")
    parsed = parse(text, path, options.capacity)
    if options.speed and parsed.max_duration and not options.max_duration:
        raise fault(path, None, "The file's limit on a route is not in minutes, as a speed needs. Add --max-duration.")
    times = MINUTES if options.speed else None
    limit = limit_in(options.max_duration, times) if options.max_duration else parsed.max_duration
    instance = replace(parsed, speed=options.speed, max_duration=limit)
    size, demand = len(instance.customers), math.fsum(customer.demand for customer in instance.customers)
    return Reading(
        path, instance.name, [Day(instance.name, None, lambda: instance, size, size, demand)], bare_times=times
    )


def _with_orders(reading: Reading, discrete: Header, options: Options) -> Reading:
    if len(reading.days) > 1 or options.whole:
        cause = "A table of bundles is for one day, and replaces --whole-lines. Add --day, or keep one of them."
        raise fault(discrete.sheet.name, None, cause)
    instance = order_table.with_orders(reading.days[0].instance(), discrete)
    return replace(reading, days=[replace(reading.days[0], instance=lambda: instance)])
