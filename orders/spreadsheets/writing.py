"""Writes tables as XLSX or CSV. Text is never a formula, and `reading` gets back what was written."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from orders.spreadsheets.core.guard import guard

_NAME_LENGTH = 31
_WIDEST_COLUMN = 50
_NOT_IN_XML = re.compile("[\ufffe\uffff\ud800-\udfff]")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "bg_color": "#E8ECF1", "bottom": 1, "num_format": "@"},
    # The prefix keeps "=1+1" text even after someone edits the cell.
    "text": {"num_format": "@", "quote_prefix": True},
    "date": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm"},
}


@dataclass(frozen=True)
class ExportTable:
    """One table. Cells are text, numbers, dates, booleans or None; anything else is written as its text."""

    name: str
    headers: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    title: str = ""
    # Columns whose empty cells are formatted as text too, so that a code typed later keeps its zeros.
    text_columns: Sequence[int] = ()


def write_xlsx(sheets: Iterable[ExportTable]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "remove_timezone": True}) as book:
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        taken: set[str] = set()
        for sheet in sheets:
            _fill(book.add_worksheet(_free_name(str(sheet.name), taken)), sheet, styles)
    return output.getvalue()


def write_csv(sheet: ExportTable, *, decimal_comma: bool = False) -> bytes:
    """UTF-8 with the mark that Excel needs. A decimal comma brings semicolons, as Excel in Brazil expects."""
    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if decimal_comma else ",")
    for row in (sheet.headers, *sheet.rows):
        writer.writerow([_csv_text(value, decimal_comma) for value in row])
    return output.getvalue().encode("utf-8-sig", errors="replace")


def _csv_text(value: Any, decimal_comma: bool) -> str:
    if _is_blank(value):
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float | Decimal):
        digits = format(Decimal(str(value)).normalize(), "f")
        if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits):
            digits += "0"  # 1.234 could be read as a thousand and more; 1.2340 cannot
        return digits.replace(".", ",") if decimal_comma else digits
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S")
    return value.isoformat() if isinstance(value, date) else guard(str(value))


def _is_blank(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, float | Decimal) and not math.isfinite(value))


def _free_name(wanted: str, taken: set[str]) -> str:
    """A name that Excel accepts: short, unique, and without the characters that it reserves."""
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", _NOT_IN_XML.sub("", wanted))[:_NAME_LENGTH].strip("' ") or "Sheet"
    name, copy = stem, 1
    while name.lower() in taken:
        copy += 1
        name = f"{stem[: _NAME_LENGTH - len(str(copy)) - 1]} {copy}"
    taken.add(name.lower())
    return name


def _fill(page: Any, sheet: ExportTable, styles: dict[str, Any]) -> None:
    top = 2 if sheet.title else 0
    if sheet.title:
        _write_text(page, 0, 0, str(sheet.title), styles["title"])
    widths = {column: len(str(header)) + 2 for column, header in enumerate(sheet.headers)}
    for column, header in enumerate(sheet.headers):
        _write_text(page, top, column, str(header), styles["header"])
    last = top
    for last, row in enumerate(sheet.rows, start=top + 1):
        for column, value in enumerate(row):
            if not _is_blank(value):
                _write_cell(page, last, column, value, styles)
                widths[column] = max(widths.get(column, 0), len(str(value)))
    for column, width in widths.items():
        style = styles["text"] if column in sheet.text_columns else None
        page.set_column(column, column, min(width + 2, _WIDEST_COLUMN), style)
    if sheet.headers:
        page.autofilter(top, 0, last, len(sheet.headers) - 1)
    page.freeze_panes(top + 1, 0)
    page.repeat_rows(top)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _write_cell(page: Any, row: int, column: int, value: Any, styles: dict[str, Any]) -> None:
    if isinstance(value, bool):
        page.write_boolean(row, column, value)
    elif isinstance(value, int | float | Decimal):
        page.write_number(row, column, float(value))
    elif isinstance(value, date):
        page.write_datetime(row, column, value, styles["moment" if isinstance(value, datetime) else "date"])
    else:
        _write_text(page, row, column, str(value), styles["text"])


def _write_text(page: Any, row: int, column: int, text: str, style: Any) -> None:
    text = _NOT_IN_XML.sub("", text)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such text into the file as markup; as fragments it is escaped.
        page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        page.write_string(row, column, text, style)
