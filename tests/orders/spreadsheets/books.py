"""Small order books for the reader's tests, as text and as workbooks."""

import io
import zipfile
from pathlib import Path

import openpyxl

from orders.spreadsheets.reading import read_table
from orders.tables.order_book import ORDER_BOOK

SAMPLES = Path(__file__).parents[2] / "samples"
HEADER = "order;line;part;quantity;due"
ROW = {"order": "004100", "line": "1", "part": "PC-1", "quantity": 2, "due": "2027-01-25"}


def read(content, **options):
    return read_table(content.encode() if isinstance(content, str) else content, ORDER_BOOK, **options)


def rows(content, **options):
    reading = read(content, **options)
    assert reading.is_valid, (reading.faults, reading.open_questions)
    return reading.rows


def faults(content, **options):
    return "\n".join(map(str, read(content, **options).faults))


def with_column(header, *cells):
    """A sound book with one more column, and a row for each of its cells."""
    lines = (f"004100;{line};PC-1;2;2027-01-25;{cell}" for line, cell in enumerate(cells, start=1))
    return "\n".join([f"{HEADER};{header}", *lines])


def with_dues(*dues):
    return "\n".join([HEADER, *(f"004100;{line};PC-1;2;{due}" for line, due in enumerate(dues, start=1))])


def column(key, content, **options):
    return [row.get(key) for row in rows(content, **options)]


def workbook(*table, change=None):
    """An XLSX file. A cell is a value, or a pair of a value and its number format."""
    book = openpyxl.Workbook()
    for number, cells in enumerate(table, start=1):
        for index, cell in enumerate(cells, start=1):
            value, number_format = cell if isinstance(cell, tuple) else (cell, None)
            written = book.active.cell(number, index, value)
            if number_format:
                written.number_format = number_format
    if change:
        change(book)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def rezipped(content, part, change):
    """The workbook with one of its parts changed."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return output.getvalue()
