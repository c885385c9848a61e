import io
import re
from datetime import date, datetime

import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.orders.spreadsheets.books import HEADER, ROW, column, faults, read, rezipped, rows, workbook

NAMES = HEADER.split(";")
CELLS = ["004100", 1, "PC-1", 2, date(2027, 1, 25)]
SHEET = "xl/worksheets/sheet1.xml"


def with_cell(header, cell):
    return workbook([*NAMES, header], [*CELLS, cell])


@pytest.mark.parametrize(
    ("header", "cell", "value"),
    [
        ("alloy", 1234, "1234"),
        ("alloy", (1234.0, "#,##0.00"), "1234"),
        ("alloy", 1.4408, "1.4408"),
        ("alloy", (123, "000000"), "000123"),
        ("alloy", (123, '"PC-"0000'), "PC-0123"),
        ("alloy", (1234567, "00\\.000"), "1234.567"),
        ("alloy", 123456789012345, "123456789012345"),
        ("description", "'=A1", "'=A1"),
        ("description", CellRichText("Tam", TextBlock(InlineFont(b=True), "pa")), "Tampa"),
        ("scrap_pct", (0.07, "0%"), 7),
        ("scrap_pct", (0.025, "0.0%"), 2.5),
        ("scrap_pct", (5, '0"%"'), 5),
        ("scrap_pct", (5, "0\\%"), 5),
        ("unit_price", (1.234, '_-"R$"\\ * #,##0.00_-;\\-"R$"\\ * #,##0.00_-'), 1.234),
        ("unit_price", (12.5, "[$USD-409] #,##0.00;[Red]0"), 12.5),
        ("unit_price", 0.1 + 0.2, 0.3),
        ("poured_kg", (2, '0.0 "t"'), 2000),
        ("partial", False, False),
        ("ready", datetime(2027, 3, 4, 23, 59), "2027-03-04"),
        ("ready", (46450, "[$-416]d\\ \\d\\e\\ mmmm;@"), "2027-03-04"),
        ("ready", 46450, "2027-03-04"),
        ("ready", 20270304, "2027-03-04"),
    ],
)
def test_a_cell_means_what_the_spreadsheet_shows(header, cell, value):
    assert column(header, with_cell(header, cell)) == [value]


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("unit_price", "=1+1", "no saved value"),
        ("unit_price", "#DIV/0!", "error #DIV/0!"),
        ("unit_price", date(2027, 5, 12), "not a number"),
        ("unit_price", True, "not a number"),
        ("alloy", date(2027, 5, 12), "turned this code into the date"),
        ("alloy", 12345678901234567890, "rounded"),
    ],
)
def test_a_cell_that_cannot_be_trusted_is_reported(header, cell, cause):
    assert re.match(f"Row 2, column {header}: .*{cause}", faults(with_cell(header, cell)))


def test_errors_outside_the_data_do_not_matter():
    assert rows(workbook([*NAMES, "Notes"], [*CELLS, "#REF!"], ["Total", None, None, "=SUM(D2:D2)"])) == [ROW]


def with_formula(**saved):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*NAMES, "price"])
        sheet.write_row(1, 0, ROW.values())
        sheet.write_formula(1, 5, "=D2*3", **saved)
    return output.getvalue()


def test_a_formula_gives_its_saved_value_but_not_a_stand_in_zero():
    assert column("unit_price", with_formula(value=6)) == [6]
    assert "no saved value" in faults(with_formula())


def test_dates_of_the_1904_epoch():
    content = workbook(
        [*NAMES, "ready"], [*CELLS, 44988], change=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)
    )
    assert rows(content) == [ROW | {"ready": "2027-03-04"}]


def with_dates(*dues):
    return workbook(NAMES, *(["1", line, "P", 1, due] for line, due in enumerate(dues)))


def test_dates_half_converted_by_the_wrong_locale_are_swapped_back():
    content = with_dates(date(2027, 3, 4), date(2027, 11, 4), date(2027, 5, 5), "25/04/2027", "26/04/2027")
    assert column("due", content) == ["2027-04-03", "2027-04-11", "2027-05-05", "2027-04-25", "2027-04-26"]
    assert [guess.rows for guess in read(content).guesses] == [(2, 3)]


@pytest.mark.parametrize("texts", [["25/04/2027"], ["25/02/2027", "25/03/2027"]])
def test_dates_that_may_be_half_converted_are_asked_about(texts):
    content = with_dates(date(2027, 3, 9), *texts)
    [question] = read(content).open_questions
    assert [column("due", content, answers={question.key: answer})[0] for answer in question.options] == [
        "2027-09-03",
        "2027-03-09",
    ]


def test_a_date_cell_past_the_twelfth_shows_that_none_was_swapped():
    assert column("due", with_dates(date(2027, 3, 4), date(2027, 3, 14), "25/04/2027"))[0] == "2027-03-04"


def test_a_cell_merged_down_belongs_to_each_row():
    content = workbook(NAMES, CELLS, [None, 2, *CELLS[2:]], change=lambda book: book.active.merge_cells("A2:A3"))
    assert rows(content) == [ROW, ROW | {"line": "2"}]


def test_a_header_merged_over_two_rows():
    def merge(book):
        for cells in [*(f"{letter}1:{letter}2" for letter in "ABCDE"), "F1:G1"]:
            book.active.merge_cells(cells)

    content = workbook([*NAMES, "Peso (t)"], [None] * 5 + ["Bruto", "Líquido"], [*CELLS, 2, 1], change=merge)
    assert rows(content) == [ROW | {"poured_kg": 2000, "net_kg": 1000}]


def with_second_sheet(state):
    def add(book):
        sheet = book.create_sheet("Old", 0)
        sheet.append(NAMES)
        sheet.append(["9", *CELLS[1:]])
        sheet.sheet_state, book.active = state, 1

    return workbook(NAMES, CELLS, change=add)


def test_two_order_books_in_one_workbook_are_a_question():
    assert [list(question.options) for question in read(with_second_sheet("visible")).open_questions] == [
        ["Old", "Sheet"]
    ]
    assert column("order", with_second_sheet("visible"), answers={"sheet": "Old"}) == ["9"]
    assert rows(with_second_sheet("hidden")) == [ROW]


def test_hidden_rows_are_read_and_mentioned():
    reading = read(workbook(NAMES, CELLS, change=lambda book: setattr(book.active.row_dimensions[2], "hidden", True)))
    assert (reading.rows, reading.notes) == ([ROW], ["1 hidden or filtered row was read too."])


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', xml),
        lambda xml: re.sub(rb"<(/?)(\w)", rb"<\1x:\2", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: xml.replace(b"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'),
    ],
    ids=["no references", "wrong dimension", "prefixes", "a far cell with only a style"],
)
def test_workbooks_as_other_programs_write_them(change):
    assert rows(rezipped(workbook(NAMES, CELLS), SHEET, change)) == [ROW]
