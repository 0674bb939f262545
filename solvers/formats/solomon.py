"""Solomon's text format: a name, the fleet, then one row per node with the depot first."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solvers.errors import InputError, listed, number
from solvers.problem.instance import Customer, Depot, Instance

_COLUMNS = "number, x, y, demand, ready time, due date, service time"
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)

log = logging.getLogger(__name__)

Row = tuple[int, list[str]]
"""A line's number and its words."""


def parse_solomon(text: str, path: Path) -> Instance:
    """Read an instance. The file's vehicle count is not a limit, and is ignored."""
    rows = [(line, words) for line, row in enumerate(text.split("\n"), start=1) if (words := row.split())]
    fleet = next((index for index, (_, words) in enumerate(rows) if _is_fleet_header(words)), None)
    if fleet is None:
        raise InputError(f'{path}: this is not a Solomon instance, as it has no "NUMBER CAPACITY" line.')
    titles = [words for _, words in rows[:fleet] if words[0].upper() != "VEHICLE"]
    name = " ".join(titles[-1]) if titles else path.stem

    nodes = rows[fleet + 2 :]
    while nodes and nodes[0][1][0].upper().startswith("CUST"):
        nodes = nodes[1:]
    if len(nodes) < 2:
        raise InputError(f"{path}: the file ends before its first customer.")
    with _at(path, rows[fleet + 1]):
        _, capacity = _numbers(rows[fleet + 1], "number of vehicles, capacity")
    with _at(path, nodes[0]):
        depot_id, depot = _depot(nodes[0])

    customers, idle, lines = [], [], {depot_id: nodes[0][0]}
    for row in nodes[1:]:
        with _at(path, row):
            node, x, y, demand, earliest, latest, service = _numbers(row, _COLUMNS)
            if not node.is_integer():
                raise InputError(f"the customer number must be whole, not {number(node)}.")
            if lines.setdefault(node, row[0]) != row[0]:
                raise InputError(f"the number {number(node)} is already used in row {lines[node]}.")
            if demand == 0:
                idle.append(int(node))
            else:
                customers.append(Customer(int(node), x, y, demand, earliest=earliest, latest=latest, service=service))
    if idle:
        log.warning("%s: customers without demand are left out: %s.", path, listed(idle))
    with _at(path, None):
        return Instance(name, depot, tuple(customers), capacity, rounding="trunc1")


def format_solomon(instance: Instance) -> str:
    """Write an instance whose windows are all finite."""
    depot = instance.depot
    table = [(0, depot.x, depot.y, 0.0, depot.earliest, depot.latest, 0.0)] + [
        (node, each.x, each.y, each.demand, each.earliest, each.latest, each.service)
        for node, each in enumerate(instance.customers, start=1)
    ]
    lines = [
        instance.name,
        "",
        "VEHICLE",
        "NUMBER     CAPACITY",
        f"{instance.fewest_visits:6} {number(instance.capacity):>12}",
        "",
        "CUSTOMER",
        "CUST NO.  XCOORD.  YCOORD.   DEMAND  READY TIME  DUE DATE  SERVICE TIME",
        "",
        *(" ".join(f"{number(value):>9}" for value in row) for row in table),
    ]
    return "\n".join(lines) + "\n"


def _is_fleet_header(words: list[str]) -> bool:
    return [word.upper() for word in words[-2:]] == ["NUMBER", "CAPACITY"]


def _depot(row: Row) -> tuple[float, Depot]:
    node, x, y, demand, earliest, latest, service = _numbers(row, _COLUMNS)
    if demand or service:
        raise InputError("the first row must be the depot, which has no demand and no service time.")
    return node, Depot(x, y, earliest=earliest, latest=latest)


def _numbers(row: Row, columns: str) -> list[float]:
    words, expected = row[1], columns.count(",") + 1
    if len(words) != expected:
        raise InputError(f"expected {expected} numbers ({columns}), but found {len(words)} values.")
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f'"{word}" is not a number. Write decimals with a point, as in 12.5.')
    return [float(word) for word in words]


@contextmanager
def _at(path: Path, row: Row | None) -> Iterator[None]:
    """Say where an error in the file is."""
    try:
        yield
    except InputError as error:
        cause = str(error)
        where = f"{path}, row {row[0]}" if row else path
        raise InputError(f"{where}: {cause[0].lower()}{cause[1:]}") from None
