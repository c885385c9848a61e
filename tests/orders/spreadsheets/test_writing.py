import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from orders.spreadsheets.core.cells import tidy
from orders.spreadsheets.writing import ExportTable, write_csv, write_xlsx
from tests.orders.spreadsheets.books import rows

AWKWARD = [
    "=1+1",
    "+55 11",
    "-3",
    "@home",
    "'quoted",
    "'=x",
    "''",
    "000123",
    "'007",
    "1.0",
    "#N/A",
    '="1"',
    "-",
    "NULL",
]
AWKWARD += ["1.2E+11", "<r>&</r>", "_x000D_", 'a "b"; c,\nd', "Total", "sep=;", "{=A1}", "http://a.example"]
WRITERS = {
    "xlsx": lambda sheet: write_xlsx([sheet]),
    "csv": write_csv,
    "csv with decimal commas": lambda sheet: write_csv(sheet, decimal_comma=True),
}
texts = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=12).map(lambda text: tidy(tidy(text))).filter(bool)
records = st.fixed_dictionaries(
    {
        "order": texts,
        "part": texts,
        "description": texts,
        "quantity": st.integers(1, 10**6),
        "poured_kg": st.decimals(0, 2000, places=3).map(float),
        "due": st.dates(date(2000, 1, 1), date(2099, 1, 1)),
        "partial": st.booleans(),
    }
)
PLAIN = {"order": "1", "part": "P", "quantity": 1, "poured_kg": 1.234, "due": date(2027, 3, 4)}


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(book=st.lists(records, min_size=1, max_size=4))
@example(book=[PLAIN | {"order": text, "part": text} for text in AWKWARD])
@example(book=[PLAIN | {"order": "1.0"}])
def test_an_export_reads_back_unchanged(form, book):
    content = WRITERS[form](ExportTable("Orders", list(book[0]), [[row[key] for key in book[0]] for row in book]))
    assert rows(content) == [row | {"due": row["due"].isoformat()} for row in book]


def test_characters_that_xml_forbids_do_not_break_a_workbook():
    content = write_xlsx([ExportTable("A\ufffe", ["name\uffff"], [["Bom\ufffebas\ud800"]], title="T\ufffe")])
    sheet = openpyxl.load_workbook(io.BytesIO(content))["A"]
    assert [cell.value for cell in sheet["A"]] == ["T", None, "name", "Bombas"]


def test_text_is_text_in_a_workbook():
    sheet = openpyxl.load_workbook(
        io.BytesIO(write_xlsx([ExportTable("A", ["=head"], [["=1+1"], ["{=A1}"], ["007"]])]))
    ).active
    assert [(cell.value, cell.data_type) for (cell,) in sheet] == [
        (text, "s") for text in ("=head", "=1+1", "{=A1}", "007")
    ]


def test_no_csv_text_starts_a_formula_but_negative_numbers_stay_numbers():
    content = write_csv(
        ExportTable("A", ["=a"], [["+1"], ["\t=1"], ["@a"], ["-1"], [Decimal("-1.50")], [Decimal("1E+2")]])
    )
    cells = [cell for (cell,) in csv.reader(io.StringIO(content.decode("utf-8-sig")))]
    assert cells == ["'=a", "'+1", "'\t=1", "'@a", "'-1", "-1.5", "100"]


def test_sheets_get_names_that_excel_accepts():
    names = ["F1: heats/day", "x" * 40, "X" * 40, ""]
    book = openpyxl.load_workbook(io.BytesIO(write_xlsx(ExportTable(name, ["a"], []) for name in names)))
    assert book.sheetnames == ["F1  heats day", "x" * 31, "X" * 29 + " 2", "Sheet"]
