import codecs

import pytest

from orders.spreadsheets.core.faults import SheetError
from tests.orders.spreadsheets.books import HEADER, ROW, SAMPLES, column, faults, read, rows, with_column

CLEAN = (SAMPLES / "clean.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_every_encoding_and_line_ending_reads_the_same(encoding, ending):
    assert rows(CLEAN.replace("\n", ending).encode(encoding)) == rows(CLEAN)


def test_a_file_joined_from_two_encodings_keeps_its_accents():
    half = CLEAN.index("004104")
    assert rows(CLEAN[:half].encode() + CLEAN[half:].encode("cp1252")) == rows(CLEAN)


def test_windows_punctuation_is_not_taken_for_another_code_page():
    text = "“Tampa” – 3½ € ™"
    assert column("description", with_column("description", text).encode("cp1252")) == [text]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_the_header_reveals_the_separator_whatever_the_title_holds(separator):
    text = "a, b, c; d; e; f; g; h; i, j, k, l|m\n" + f"{HEADER}\n004100;1;PC-1;2;2027-01-25".replace(";", separator)
    assert rows(text) == [ROW]


@pytest.mark.parametrize("line", ["sep=~", '"sep=~"', "SEP=~~~"])
def test_a_declared_separator_is_used(line):
    assert rows(f"{line}\r\n{HEADER}\r\n004100;1;PC-1;2;2027-01-25".replace(";", "~")) == [ROW]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('"two\r\nlines"', "two\nlines"),
        ('valve 6" body', 'valve 6" body'),
        ('"valve 6""', 'valve 6"'),
        ('"ACME" Ltda', '"ACME" Ltda'),
        (' "a;b" ', "a;b"),
        ('="000123"', "000123"),
        ("'000123", "000123"),
        ("'t Hooft", "'t Hooft"),
        ("\xa0Tampa\x00\x00", "Tampa"),
        ("Pec\u0327a", "Peça"),
        ("\x1b[32mTampa\x1b[0m", "Tampa"),
    ],
)
def test_text_is_read_as_typed(cell, text):
    assert column("description", with_column("description", cell, "next")) == [text, "next"]


def test_a_quoted_line_break_does_not_shift_row_numbers():
    assert "Row 3," in faults(f'{HEADER};description\n1;1;P;2;2027-01-25;"a\nb"\n1;2;P;x;2027-01-25;c')


def test_an_unclosed_quote_spoils_only_its_cell():
    reading = read(with_column("description", '"Tampa', "Rotor", "Eixo"))
    assert [fault.row for fault in reading.faults] == [2]
    assert len(reading.rows) == 3


def test_quotes_that_swallow_a_row_are_reported():
    assert "run together" in faults(with_column("description", '"Tampa', 'Corpo 6"'))


@pytest.mark.parametrize("tail", ["", ",notes"])
def test_an_unquoted_decimal_comma_is_not_read_as_a_smaller_price(tail):
    empty = "," if tail else ""
    lines = [f"1,{line},P,2,2027-01-25,{price}{empty}" for line, price in enumerate(["10", "12,50", "11"])]
    assert "Row 3: The row has" in faults("\n".join([f"order,line,part,quantity,due,price{tail}", *lines]))


def test_lines_that_excel_saved_as_one_quoted_cell():
    wrapped = ['"' + line.replace('"', '""') + '"' if '"' in line else line for line in CLEAN.splitlines()]
    assert rows("\n".join(wrapped)) == rows(CLEAN)


def test_separators_that_trail_the_rows_are_harmless():
    assert rows(f"{HEADER}\n004100;1;PC-1;2;2027-01-25;;") == [ROW]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b" \r\n;;;\r\n", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "damaged, or has a password"),
        (b"%PDF-1.7", "PDF"),
        (b"<html><p>order", "holds no table"),
        (b"<?xml version='1.0'?><orders><order/></orders>", "holds no table"),
        (bytes(range(256)) * 9, "XLSX"),
        (codecs.BOM_UTF16_LE + b"o\x00r", "cut short"),
        (with_column("customer", "Литейный завод").encode("cp1251"), "encoding"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_is_refused_with_its_cause(content, cause):
    with pytest.raises(SheetError, match=cause):
        read(content)
