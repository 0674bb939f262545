"""A table of the bundles in which customers' demands may be delivered. A bundle is an `Order` in the code."""

import logging
import re
from collections import defaultdict
from dataclasses import replace
from unicodedata import normalize

from solvers.errors import InputError, listed
from solvers.formats.headers import Header
from solvers.formats.numerals import Numerals, shown
from solvers.formats.sheets import Row, as_id
from solvers.formats.tables.fields import read_length_of_time
from solvers.formats.tables.units import TIME_UNITS, UNITS
from solvers.formats.text import fault, located
from solvers.problem.instance import Customer, Instance
from solvers.problem.orders import Order

SPELLINGS = {
    "customer": "customer, customer id, cust no, client; id",
    "order": "order, order name, order id, order no; name",
    "items": "items, item",
    "size": "size, order size; quantity, qty, load, weight, demand",
    "service time": "service, service time, service duration; duration",
}

log = logging.getLogger(__name__)


def with_orders(instance: Instance, header: Header) -> Instance:
    """Give an instance's customers the bundles of a table."""
    file, customers = (
        header.sheet.name,
        {normalize("NFC", str(customer.id)): customer for customer in instance.customers},
    )
    with located(file, header.row.number):
        for meaning in ("customer", "items", "size"):
            if meaning not in header:
                raise InputError(f'A table of bundles needs a column "{meaning}".')
        if (unit := UNITS.get(header.unit("service time"), "min")) not in (*TIME_UNITS, "hhmm"):
            raise InputError(f'The service time is given in "{unit}". Give it in seconds, minutes or hours.')
        if "service time" not in header and header.unused():
            raise InputError(f'The column "{shown(header.unused()[0])}" is not known. Name it "service", or add that.')
    if unused := header.unused():
        log.warning("%s: these columns are ignored: %s.", file, listed(map(shown, unused)))

    rows = list(header.body())
    columns = [header.column(meaning) for meaning in ("size", "service time")]
    numerals = Numerals(lambda: (row.cell(column) for row in rows for column in columns), header.sheet.decimal_mark)
    orders: dict[str, list[Order]] = defaultdict(list)
    first_row: dict[str, int] = {}
    for row in rows:
        with located(file, row.number):
            name = normalize("NFC", as_id(row.cell(header.column("customer"))))
            if name not in customers:
                raise InputError(f'The instance has no customer "{shown(name)}" with a demand.')
            first_row.setdefault(name, row.number)
            orders[name].append(_order(header, row, customers[name], numerals, "min" if unit == "hhmm" else unit))
    if not orders:
        raise fault(file, None, "The table ends before its first row.")
    for name, own in orders.items():
        with located(file, first_row[name]):
            customers[name] = replace(customers[name], orders=tuple(own))
    if whole := [name for name in customers if name not in orders]:
        log.warning("%s: these customers have no bundles, so they are not split: %s.", file, listed(whole))
    return replace(instance, customers=tuple(customers.values()))


def _order(header: Header, row: Row, customer: Customer, numerals: Numerals, time_unit: str) -> Order:
    if header.sheet.title is None and (header.column("service time") or 0) >= len(row.cells):
        raise InputError("The row ends before its service time. Is the file cut short?")
    name, listing, size, service = (
        row.cell(header.column(meaning)) for meaning in ("order", "items", "size", "service time")
    )
    items = [item for item in map(str.strip, re.split(r"[+,;|]", as_id(listing))) if item]
    if len(set(items)) < len(items):
        raise InputError(f'"{shown(listing)}" names an item twice. Give each its own name.')
    return Order(
        as_id(name) or "+".join(items),
        frozenset(items),
        numerals.read(size),
        customer.service if service == "" else read_length_of_time(numerals, time_unit, "min", service),
    )
