import pytest

from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from orders.spreadsheets.reading import MAX_FAULTS
from tests.orders.spreadsheets.books import HEADER, ROW, read, rezipped, rows, workbook

SHEET = "xl/worksheets/sheet1.xml"
BOOK = workbook(HEADER.split(";"), list(ROW.values()))


def with_xml(xml):
    return rezipped(BOOK, SHEET, lambda old: old.replace(b"</sheetData>", xml + b"</sheetData>"))


OVERSIZED = {
    "file": (lambda: bytes(limits.MAX_FILE_BYTES + 1), "limit is 20 MB"),
    "text rows": (lambda: HEADER + "\n1;1;P;1;x" * limits.MAX_ROWS, "too many rows"),
    "text columns": (lambda: HEADER + ";x" * limits.MAX_COLUMNS, "too many columns"),
    "quoted columns": (lambda: HEADER + ';"x"' * limits.MAX_COLUMNS, "too many columns"),
    "long cell": (lambda: f"{HEADER}\n" + "x" * 40_000, "too long"),
    "far row": (lambda: with_xml(b'<row r="1048576"><c r="A1048576"><v>1</v></c></row>'), "too many rows"),
    "far column": (lambda: with_xml(b'<row r="3"><c r="XFD3"><v>1</v></c></row>'), "too many columns"),
    "sheet rows": (lambda: with_xml(b"<row><c><v>1</v></c></row>" * limits.MAX_ROWS), "too many rows"),
    "sparse cells": (lambda: with_xml(b'<row><c r="IV1"><v>1</v></c></row>' * 10_000), "too many cells"),
    "nesting": (lambda: with_xml(b"<a>" * 100 + b"</a>" * 100), "damaged"),
    "giant element": (lambda: with_xml(b'<a b="' + b"c" * 3_000_000 + b'"/>'), "damaged"),
    "entities": (lambda: rezipped(BOOK, SHEET, lambda old: b'<!DOCTYPE a [<!ENTITY b "c">]>' + old), "damaged"),
    "cut short": (lambda: BOOK[:-40], "damaged"),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_a_file_past_a_limit_is_refused_by_name(case):
    make, cause = OVERSIZED[case]
    with pytest.raises(SheetError, match=cause):
        read(make())


def test_the_unzipped_size_is_checked_before_unzipping(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNZIPPED_BYTES", limits.MEGABYTE)
    with pytest.raises(SheetError, match="once unzipped"):
        read(with_xml(b" " * limits.MEGABYTE))


def test_empty_padding_is_not_held_against_a_file():
    padding = ";" * 1000
    assert rows(f"{HEADER}{padding}\n004100;1;PC-1;2;2027-01-25{padding}" + "\n;;;;" * 300_000) == [ROW]


def test_the_list_of_faults_is_bounded():
    reading = read(HEADER + "".join(f"\n{order};1;P;x;y" for order in range(MAX_FAULTS)))
    assert len(reading.faults) == MAX_FAULTS + 1
