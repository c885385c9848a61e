"""An OpenDocument spreadsheet (ODS, or its flat XML form) to cells.

It is streamed for the reasons that `workbook` gives: odfpy loads the whole document, and python-calamine expands every
repeated row and column before a limit can be checked.
"""

import re
from collections.abc import Iterable

from orders.spreadsheets.core.cells import Cell, Formatted, Grid
from orders.spreadsheets.core.dates import from_iso
from orders.spreadsheets.core.numbers import currency_of
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import MAX_FORMATS, NumberFormat, formatted
from orders.spreadsheets.files.package import Attributes, unprefixed, walk_xml
from orders.spreadsheets.files.sheets import Sheets, error_cell, text_cell, uncalculated_cell

_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def read_opendocument(chunks: Iterable[bytes]) -> list[Grid]:
    reader = _Reader()
    starts = {
        "style": reader.start_style,
        "text-properties": reader.set_font,
        "table-properties": reader.set_display,
        "table": reader.start_table,
        "table-column": reader.add_column,
        "table-row": reader.start_row,
        "table-cell": reader.start_cell,
        "covered-table-cell": reader.start_cell,
        "annotation": reader.start_comment,
        "p": reader.start_paragraph,
        "s": lambda attributes: reader.add(" " * min(100, int(unprefixed(attributes).get("c", 1)))),
        "tab": lambda _attributes: reader.add("\t"),
        "line-break": lambda _attributes: reader.add("\n"),
    }
    ends = {
        "table": reader.end_table,
        "table-row": reader.end_row,
        "table-cell": reader.end_cell,
        "covered-table-cell": reader.end_cell,
        "annotation": reader.end_comment,
        "p": reader.end_paragraph,
    }
    walk_xml(chunks, starts, ends, reader.add)
    return reader.sheets.grids


class _Reader:
    def __init__(self) -> None:
        self.sheets = Sheets()
        self.style = self.text = ""
        self.struck_styles: set[str] = set()
        self.hidden_styles: set[str] = set()
        self.column_styles: list[str] = []
        self.table: Attributes = {}
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[tuple[int, Cell, bool]] = []
        self.number, self.column = 1, 0
        self.in_paragraph = self.in_comment = False

    def start_style(self, attributes: Attributes) -> None:
        self.style = unprefixed(attributes).get("name", "")

    def set_font(self, attributes: Attributes) -> None:
        if unprefixed(attributes).get("text-line-through-style", "none") != "none":
            self._note_style(self.struck_styles)

    def set_display(self, attributes: Attributes) -> None:
        if unprefixed(attributes).get("display") == "false":
            self._note_style(self.hidden_styles)

    def _note_style(self, styles: set[str]) -> None:
        if self.style and len(styles) < MAX_FORMATS:
            styles.add(self.style)

    def start_table(self, attributes: Attributes) -> None:
        self.table, self.number, self.column_styles = unprefixed(attributes), 1, []

    def end_table(self, _text: str) -> None:
        self.sheets.end_sheet(self.table.get("name", ""), hidden=self.table.get("style-name") in self.hidden_styles)

    def add_column(self, attributes: Attributes) -> None:
        column = unprefixed(attributes)
        count = min(int(column.get("number-columns-repeated", 1)), limits.MAX_COLUMNS - len(self.column_styles))
        self.column_styles += [column.get("default-cell-style-name", "")] * count

    def start_row(self, attributes: Attributes) -> None:
        self.row, self.column, self.cells = unprefixed(attributes), 0, []

    def end_row(self, _text: str) -> None:
        count = max(1, int(self.row.get("number-rows-repeated", 1)))
        for number in range(self.number, self.number + count) if self.cells else ():
            for column, cell, is_struck in self.cells:
                self.sheets.put(number, column, cell, is_struck)
            if self.row.get("visibility", "visible") != "visible":
                self.sheets.hide(number)
        self.number += count

    def start_cell(self, attributes: Attributes) -> None:
        self.cell, self.text = unprefixed(attributes), ""

    def end_cell(self, _text: str) -> None:
        count = max(1, int(self.cell.get("number-columns-repeated", 1)))
        if (cell := self._value()) is not None:
            limits.check_extent(columns=self.column + count)
            default = self.column_styles[self.column] if self.column < len(self.column_styles) else ""
            is_struck = self.cell.get("style-name", default) in self.struck_styles
            self.cells += [(column, cell, is_struck) for column in range(self.column, self.column + count)]
            self.sheets.merge(self.column, self.number, self.number + int(self.cell.get("number-rows-spanned", 1)) - 1)
        self.column += count

    def start_comment(self, _attributes: Attributes) -> None:
        self.in_comment = True

    def end_comment(self, _text: str) -> None:
        self.in_comment = False

    def start_paragraph(self, _attributes: Attributes) -> None:
        self.in_paragraph = True
        self.add("\n" if self.text else "")

    def end_paragraph(self, _text: str) -> None:
        self.in_paragraph = False

    def add(self, text: str) -> None:
        if self.in_paragraph and not self.in_comment:
            self.text += text
            limits.check_cell_length(len(self.text))

    def _value(self) -> Cell:
        kind, shown = self.cell.get("value-type", ""), text_cell(self.text)
        if kind == "error":
            return error_cell(shown or "#N/A")
        if kind == "date":
            return from_iso(self.cell["date-value"])
        if kind == "boolean":
            return self.cell["boolean-value"] == "true"
        if kind == "time" and (time := _DURATION.fullmatch(self.cell["time-value"])):
            return Formatted(int(time[1]) / 24 + int(time[2]) / 1440 + float(time[3]) / 86_400, "days")
        if kind in ("float", "percentage", "currency"):
            return self._number(float(self.cell["value"]), kind, shown or "")
        if shown is None and "formula" in self.cell and not kind:
            return None if '""' in self.cell["formula"] else uncalculated_cell()
        return shown or text_cell(self.cell.get("string-value", ""))

    def _number(self, value: float, kind: str, shown: str) -> Cell:
        """The text that the cell shows stands in for its number format."""
        unit = re.search(r"\d ?([^\W\d]+)$", shown[-20:])
        fixed = re.fullmatch(r"\d+[.,](\d{1,15})", shown)
        is_exact = fixed and float(shown.replace(",", ".")) == value
        style = NumberFormat(
            is_percent=kind == "percentage",
            unit=unit[1].lower() if unit else "",
            mask=(None,) * len(shown) if re.fullmatch(r"0\d{1,20}", shown) else (),
            places=len(fixed[1]) if fixed and is_exact and shown.endswith("0") else 0,
            currency=currency_of(self.cell.get("currency", "")),
        )
        return formatted(value, style, False)
