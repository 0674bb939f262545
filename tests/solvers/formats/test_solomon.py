import re

import pytest

from solvers import Customer, Depot, InputError, read_instance

TEXT = """Café

VEHICLE
NUMBER     CAPACITY
  1         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      40         50          0          0       1236          0
    1      45.5       68         10        912        967         90
    2      45         70         30        825        870         90
"""


def read(tmp_path, content):
    path = tmp_path / "orders [1].txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instance(path)


def test_a_file_is_read_and_its_vehicle_count_is_no_limit(tmp_path):
    instance = read(tmp_path, TEXT)
    assert (instance.name, instance.capacity, instance.vehicles, instance.rounding) == (
        "Café",
        50,
        None,
        "trunc1",
    )
    assert instance.depot == Depot(40, 50, latest=1236)
    assert instance.customers[0] == Customer(1, 45.5, 68, 10, earliest=912, latest=967, service=90)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_change_nothing(tmp_path, encoding, line_end):
    assert read(tmp_path, TEXT.replace("\n", line_end).encode(encoding)) == read(tmp_path, TEXT)


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.lower().replace("café", "Café"),
        TEXT.replace("45.5", "45,5"),
        re.sub(" +", "\t", TEXT),
        re.sub(" +", ";", TEXT).replace("45.5", "45,5"),
        re.sub(" +", ",", TEXT),
        re.sub(r"([\d.]+\d|\d)", r'"\1"', TEXT),
        "Orders for Monday\n" + TEXT,
        TEXT.replace("NUMBER     CAPACITY\n  1         50", "NUMBER 1\nCAPACITY 50"),
    ],
)
def test_other_ways_to_save_the_file_change_nothing(tmp_path, saved):
    assert read(tmp_path, saved) == read(tmp_path, TEXT)


def test_rows_may_be_numbered_from_1(tmp_path):
    renumbered = re.sub(r"(?m)^    (\d)", lambda row: f"    {int(row[1]) + 1}", TEXT)
    assert [customer.id for customer in read(tmp_path, renumbered).customers] == [2, 3]
    assert (read(tmp_path, renumbered).distance == read(tmp_path, TEXT).distance).all()


def test_a_customer_without_demand_is_left_out_with_a_notice(tmp_path, caplog):
    assert [customer.id for customer in read(tmp_path, TEXT.replace("  10  ", "  0  ")).customers] == [2]
    assert "left out: 1" in caplog.text


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ("Dear Sir or Madam", "not a Solomon, VRPLIB or DIMACS file"),
        (b"\x89PNG\x00\x00\x00\x00\x81", "not a text file"),
        (TEXT[:100], "ends before its first customer"),
        (TEXT[:-20], "row 12: expected 7 numbers"),
        (TEXT.replace("45.5", "45,500"), 'row 11: "45,500" could be a decimal number or 45500'),
        (TEXT.replace("45.5", "nan"), 'row 11: "nan" is not a number'),
        (
            TEXT.replace("967", "900"),
            r"row 11: the window of customer 1 closes \(900\) before it opens \(912\)",
        ),
        (TEXT.replace("  30  ", " -30  "), "row 12: the demand of customer 2"),
        (TEXT.replace("    2   ", "    1   "), "row 12: the id 1 is already used in row 11"),
        (TEXT.replace("50          0", "50          5"), "row 10: the first row must be the depot"),
        (TEXT.replace("1         50", "1          0"), "row 5: the capacity must be"),
        (
            TEXT.replace("DUE DATE   SERVICE   TIME", "SERVICE TIME  DUE DATE"),
            "row 8: the columns must be in the usual order",
        ),
    ],
)
def test_a_faulty_file_names_the_row_and_the_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"orders \[1\].txt.*{words}"):
        read(tmp_path, content)


def test_all_public_files_are_read(solomon):
    assert [len(read_instance(path).customers) for path in solomon.iterdir()] == [100] * 56
