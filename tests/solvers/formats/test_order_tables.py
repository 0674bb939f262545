import pytest

from solvers import InputError, Order, check, read_instance, read_plan, solve, write_plan
from tests.support.files import DIMACS, ORDERS, workbook

CUSTOMERS = [["id", "x", "y", "demand"], ["depot", 0, 0, None], [1, 10, 0, 6], [2, 11, 0, 6], [3, 12, 1, 6]]
EXPECTED = (
    Order("all", ["frozen peas", "rice"], 6, 5),
    Order("=cold", ["frozen peas"], 3.5, 4),
    Order("dry goods", ["rice"], 2.5, 0),
)


def test_orders_come_from_an_option_a_file_beside_the_instance_or_a_sheet(saved, caplog):
    instance, given = saved(DIMACS, "day.sd"), saved(ORDERS, "given.csv")
    assert not read_instance(instance).customers[1].orders
    assert read_instance(instance, orders=given).customers[1].orders == EXPECTED
    assert "no bundles, so they are not split: 1, 3" in caplog.text
    saved(ORDERS.replace(",", ";").replace(".", ","), "day.orders.csv")
    assert read_instance(instance).customers[1].orders == EXPECTED
    rows = [line.replace("=", " =").split(",") for line in ORDERS.splitlines()]
    book = saved(workbook(Orders=rows, stops=CUSTOMERS), "book.xlsx")
    assert read_instance(book, capacity=10).customers[1].orders == EXPECTED


def test_a_table_of_customers_that_is_called_orders_stays_one(saved):
    rows = [[*row, "items" if row[0] == "id" else 2] for row in CUSTOMERS]
    book = saved(workbook(orders=rows, notes=[["none"]]), "day.xlsx")
    saved(ORDERS, "day-orders.csv")
    assert [customer.orders for customer in read_instance(book, capacity=10).customers] == [()] * 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2,all", "9,all", 'row 2: the instance has no customer "9"'),
        ("3.5", "3", "row 2: the items of customer 2 come to 5.5"),
        ("3.5", "-1", "row 3: the size of bundle =cold must be a number above 0"),
        ("peas + rice", "peas + rice + rice", "row 2: .* names an item twice"),
        ("items", "goods", 'needs a column "items"'),
        ("service", "sevice", 'column "sevice" is not known'),
        ("2.5,\n", "2.", "row 4: the row ends before its service time"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row(saved, old, new, words):
    with pytest.raises(InputError, match=words):
        read_instance(saved(DIMACS), orders=saved(ORDERS.replace(old, new), "orders.csv"))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
def test_plan_files_keep_the_names_of_orders(saved, tmp_path, suffix):
    instance = read_instance(saved(DIMACS), orders=saved(ORDERS, "orders.csv"))
    result = solve(instance, objective="II")
    write_plan(tmp_path / f"plan{suffix}", instance, result)
    plan = read_plan(tmp_path / f"plan{suffix}", instance)
    assert "=cold" in (tmp_path / f"plan{suffix}").read_text()
    assert {visit.order for route in plan.routes for visit in route.visits} == {"whole", "=cold", "dry goods"}
    assert check(instance, plan, objective="II").objective == result.objective
