"""One book with number formats, a merged cell and a struck-out row, in each form of file."""

import io
import struct
import zipfile
from datetime import date

import pytest
from openpyxl.styles import Font

from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.files import limits
from tests.orders.spreadsheets.books import SAMPLES, faults, read, rows, workbook

NAMES = ["order", "part", "quantity", "scrap", "due"]
LINES = [("Peça-1", 2), ("P-2", 3), ("P-3", 4)]
SAME = {"scrap_pct": 5, "due": "2027-01-25"}
BOOK = [
    {"order": "000041", "part": "Peça-1", "quantity": 2} | SAME,
    {"order": "000041", "part": "P-2", "quantity": 3} | SAME,
    {"order": "000042", "part": "P-3", "quantity": 4, "status": "cancelled"} | SAME,
]


def zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def xlsx():
    def change(book):
        book.active.merge_cells("A2:A3")
        book.active["B4"].font = Font(strike=True)

    orders = [(41, "000000"), None, "000042"]
    table = ([order, *line, (0.05, "0%"), date(2027, 1, 25)] for order, line in zip(orders, LINES, strict=True))
    return workbook(NAMES, *table, change=change)


def record(kind, fields=b""):
    return (bytes([kind]) if kind < 128 else struct.pack("<H", kind)) + bytes([len(fields)]) + fields


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(more=b""):
    def text(column, value, style=0):
        return record(6, struct.pack("<II", column, style) + wide(value))

    def number(column, value, style=0):
        return record(5, struct.pack("<IId", column, style, value))

    def link(name, kind, target):
        return f'<Relationship Id="{name}" Type="x/{kind}" Target="{target}"/>'

    sheet = record(0, bytes(17)) + b"".join(text(*cell) for cell in enumerate(NAMES))
    orders = [number(0, 41, 1), b"", record(7, struct.pack("<III", 0, 0, 0))]
    for row, (order, (part, count)) in enumerate(zip(orders, LINES, strict=True), start=1):
        sheet += record(0, struct.pack("<I13x", row)) + order + text(1, part, 4 * (row == 3))
        sheet += record(2, struct.pack("<III", 2, 0, count << 2 | 2)) + number(3, 0.05, 2) + number(4, 46412, 3)
    styles = record(0x2C, struct.pack("<H", 164) + wide("000000"))
    styles += record(0x2B, bytes(4)) + record(0x2B, struct.pack("<HH", 0, 8)) + record(0x04E9)
    styles += b"".join(
        record(0x2F, struct.pack("<HHH", 0, *each)) for each in [(0, 0), (164, 0), (9, 0), (14, 0), (0, 1)]
    )
    links = link("a", "worksheet", "1.bin") + link("b", "styles", "2.bin") + link("c", "sharedStrings", "3.bin")
    return zipped(
        {
            "_rels/.rels": f"<r>{link('a', 'officeDocument', 'xl/workbook.bin')}</r>",
            "xl/_rels/workbook.bin.rels": f"<r>{links}</r>",
            "xl/workbook.bin": record(0x019C, bytes(8) + wide("a") + wide("Orders")),
            "xl/1.bin": sheet + more + record(0x01B0, struct.pack("<4I", 1, 2, 0, 0)),
            "xl/2.bin": styles,
            "xl/3.bin": record(0x13, b"\0" + wide("000042")),
        }
    )


def flat_ods(more=""):
    def cell(shown, attributes=""):
        return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"

    orders = [
        cell("000041", 'office:value-type="float" office:value="41" table:number-rows-spanned="2"'),
        "<table:covered-table-cell/>",
        "<table:table-cell><office:annotation><text:p>Call</text:p></office:annotation>"
        "<text:p>000<text:span>042</text:span></text:p></table:table-cell>",
    ]
    table = ["".join(map(cell, NAMES))] + [
        order
        + cell(part, 'table:style-name="out"' * (part == "P-3"))
        + cell(count, f'office:value-type="float" office:value="{count}"')
        + cell("5%", 'office:value-type="percentage" office:value="0.05"')
        + cell("25/01/27", 'office:value-type="date" office:date-value="2027-01-25"')
        + '<table:table-cell table:number-columns-repeated="16000"/>'
        for order, (part, count) in zip(orders, LINES, strict=True)
    ]
    return (
        '<?xml version="1.0"?><office:document><style:style style:name="out">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style><table:table table:name="A">'
        + "".join(f"<table:table-row>{row}</table:table-row>" for row in table)
        + f'{more}<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        "</table:table></office:document>"
    )


def ods(more=""):
    return zipped({"content.xml": flat_ods(more)})


def excel_xml(more=""):
    def cell(value, kind="String", attributes=""):
        return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'

    orders = [cell(41, "Number", 'ss:StyleID="code" ss:MergeDown="1"'), "", cell("000<B>042</B>")]
    table = ["".join(map(cell, NAMES))] + [
        order
        + cell(part, attributes='ss:Index="2"' + ' ss:StyleID="out"' * (part == "P-3"))
        + cell(count, "Number")
        + cell(0.05, "Number", 'ss:StyleID="share"')
        + cell("2027-01-25T00:00:00.000", "DateTime")
        for order, (part, count) in zip(orders, LINES, strict=True)
    ]
    return (
        '<?xml version="1.0" encoding="windows-1252"?><Workbook><Styles>'
        '<Style ss:ID="code"><NumberFormat ss:Format="000000"/></Style>'
        '<Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style>'
        '<Style ss:ID="out"><Font ss:StrikeThrough="1"/></Style></Styles><Worksheet ss:Name="A"><Table>'
        + "".join(f"<Row>{row}</Row>" for row in table)
        + f"{more}</Table></Worksheet></Workbook>"
    ).encode("cp1252")


def html(more=""):
    return (
        "<html><head><title>Book</title><style>.out {text-decoration: line-through}</style></head>"
        "<h1>Open orders</h1><script>order, part</script><table><tr><th>" + "<th>".join(NAMES) + "<tr>"
        '<td rowspan=2>000041<td>Pe&ccedil;a-1<td>2<td x:num="0.05">5%<td>25/01/2027'
        "<tr><td><b>P</b>-2&nbsp;<td>3<td>5%<td>25/01/2027"
        f"<tr class=out><td>000042<td>P-3<td>4<td>5%<td>25/01/2027{more}</table>"
    )


def mhtml():
    head = 'From: x\nMIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html'
    return f"{head}\n\n{html()}\n--b--\n"


def xls():
    return (SAMPLES / "formats" / "styled.xls").read_bytes()


FORMS = [xlsx, xls, xlsb, ods, flat_ods, excel_xml, html, mhtml]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form):
    reading = read(form(), answers={"struck": "cancelled"})
    assert (reading.is_valid, reading.rows) == (True, BOOK)
    assert not reading.guesses  # the merged cell, and not a guess, gives the second row its order


def ods_cell(repeats, row_repeats=1):
    cell = f'<table:table-cell table:number-columns-repeated="{repeats}"><text:p>x</text:p></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{row_repeats}">{cell}</table:table-row>'


FAR_ROW = record(0, struct.pack("<I13x", 1_048_575))
OVERSIZED = {
    "ods rows": (lambda: ods(ods_cell(1, 10**9)), "too many rows"),
    "ods columns": (lambda: ods(ods_cell(10**9)), "too many columns"),
    "ods cells": (lambda: ods(ods_cell(200, 90_000)), "too many cells"),
    "ods entities": (lambda: flat_ods().replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>'), "damaged"),
    "xlsb row": (lambda: xlsb(FAR_ROW + record(5, struct.pack("<IId", 0, 0, 1))), "too many rows"),
    "xlsb column": (lambda: xlsb(record(5, struct.pack("<IId", 16_383, 0, 1))), "too many columns"),
    "xlsb record": (lambda: xlsb(b"\x06\xff\xff\xff\x7f"), "damaged"),
    "xml row": (lambda: excel_xml('<Row ss:Index="999999"><Cell><Data ss:Type="String">x</Data></Cell></Row>'), "rows"),
    "html columns": (lambda: html("<td colspan=9999>x<td>x"), "too many columns"),
    "html cell": (lambda: html("<td>" + "x" * 40_000), "too long"),
    "html nesting": (lambda: html("<div>" * 300), "damaged"),
}


@pytest.mark.parametrize("case", OVERSIZED)
def test_every_form_is_held_to_the_limits(case, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 200_000)
    make, cause = OVERSIZED[case]
    with pytest.raises(SheetError, match=cause):
        read(make())


def test_an_xls_workbook_is_held_to_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 8)
    with pytest.raises(SheetError, match="too many cells"):
        read(xls())


def test_an_xls_workbook_that_takes_too_long_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SECONDS", 0)
    with pytest.raises(SheetError, match="takes too long"):
        read(xls())


REPORT = """\
ACME FOUNDRY                 OPEN ORDERS                      PAGE 1

Order No  Customer Name      Part No     Qty Unit Price Due Date
{rule}
SO-1      Harbor Pump Works  IMP-88        8     505.10 29 Jan 2027
SO-1      Harbor Pump Works  VOL-12     1200   1,975.25 17 Feb 2027
\fACME FOUNDRY                 OPEN ORDERS                      PAGE 2

Order No  Customer Name      Part No     Qty Unit Price Due Date
{rule}
SO-2      Quarry Supply      {part}  16            14 Mar 2027
Grand total of all orders               1224
"""
RULE = "--------- ------------------ ---------- ---- ---------- -----------"


@pytest.mark.parametrize("rule", [RULE, "=" * len(RULE), ""])
def test_a_report_of_fixed_width(rule):
    assert [tuple(row.values()) for row in rows(REPORT.format(rule=rule, part="LNR-41     "))] == [
        ("SO-1", "Harbor Pump Works", "IMP-88", 8, 505.1, "2027-01-29"),
        ("SO-1", "Harbor Pump Works", "VOL-12", 1200, 1975.25, "2027-02-17"),
        ("SO-2", "Quarry Supply", "LNR-41", 16, "2027-03-14"),
    ]


def test_a_value_that_overruns_its_column_is_not_cut_in_silence():
    assert "runs over the edge" in faults(REPORT.format(rule=RULE, part="LNR-41-12345")).partition("Row 11")[2]
