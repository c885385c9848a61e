"""Excel's "XML Spreadsheet 2003" to cells. Many programs save it under the name of an XLS workbook."""

from collections.abc import Iterable

from orders.spreadsheets.core.cells import Cell, Grid
from orders.spreadsheets.core.dates import from_iso
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import MAX_FORMATS, UNSTYLED, Style, formatted, interpret
from orders.spreadsheets.files.package import Attributes, unprefixed, walk_xml
from orders.spreadsheets.files.sheets import Sheets, error_cell, text_cell, uncalculated_cell

_NAMED_FORMATS = {"Percent": "0%", "Fixed": "0.00", "Euro Currency": "€0"}
_NAMED_FORMATS |= dict.fromkeys(("General Number", "Standard", "Currency", "Scientific", "Yes/No"), "General")
_NAMED_FORMATS |= dict.fromkeys(("General Date", "Long Date", "Medium Date", "Short Date"), "yyyy-mm-dd")


def read_excel_xml(chunks: Iterable[bytes]) -> list[Grid]:
    reader = _Reader()
    starts = {
        "Style": reader.start_style,
        "NumberFormat": reader.set_format,
        "Font": reader.set_font,
        "Worksheet": reader.start_sheet,
        "Visible": reader.hide_sheet,
        "Row": reader.start_row,
        "Cell": reader.start_cell,
        "Data": reader.start_data,
    }
    ends = {"Style": reader.end_style, "Worksheet": reader.end_sheet, "Cell": reader.end_cell, "Data": reader.end_data}
    walk_xml(chunks, starts, ends, reader.add)
    return reader.sheets.grids


class _Reader:
    def __init__(self) -> None:
        self.sheets = Sheets()
        self.styles: dict[str, Style] = {}
        self.style = UNSTYLED
        self.style_id = self.name = self.kind = self.text = self.row_style = ""
        self.cell: Attributes = {}
        self.row, self.column = 0, -1
        self.is_hidden = self.in_data = False

    def start_style(self, attributes: Attributes) -> None:
        style = unprefixed(attributes)
        self.style_id, self.style = style.get("ID", ""), self.styles.get(style.get("Parent", ""), UNSTYLED)

    def set_format(self, attributes: Attributes) -> None:
        code = unprefixed(attributes).get("Format", "")
        self.style = self.style._replace(format=interpret(_NAMED_FORMATS.get(code, code)[:255]))

    def set_font(self, attributes: Attributes) -> None:
        self.style = self.style._replace(is_struck=unprefixed(attributes).get("StrikeThrough") == "1")

    def end_style(self, _text: str) -> None:
        if self.style_id and len(self.styles) < MAX_FORMATS:
            self.styles[self.style_id] = self.style

    def start_sheet(self, attributes: Attributes) -> None:
        self.name, self.row, self.is_hidden = unprefixed(attributes).get("Name", ""), 0, False

    def hide_sheet(self, _attributes: Attributes) -> None:
        self.is_hidden = True

    def end_sheet(self, _text: str) -> None:
        self.sheets.end_sheet(self.name, hidden=self.is_hidden)

    def start_row(self, attributes: Attributes) -> None:
        row = unprefixed(attributes)
        self.row, self.column, self.row_style = int(row.get("Index", self.row + 1)), -1, row.get("StyleID", "")
        if row.get("Hidden") == "1":
            self.sheets.hide(self.row)
        self.row += int(row.get("Span", 0))

    def start_cell(self, attributes: Attributes) -> None:
        self.cell, self.kind, self.text = unprefixed(attributes), "", ""
        self.column = int(self.cell.get("Index", self.column + 2)) - 1

    def start_data(self, attributes: Attributes) -> None:
        if kind := unprefixed(attributes).get("Type"):  # the text of a comment has none
            self.kind, self.in_data = kind, True

    def end_data(self, _text: str) -> None:
        self.in_data = False

    def add(self, text: str) -> None:
        if self.in_data:
            self.text += text
            limits.check_cell_length(len(self.text))

    def end_cell(self, _text: str) -> None:
        style = self.styles.get(self.cell.get("StyleID", self.row_style), UNSTYLED)
        self.sheets.put(self.row, self.column, self._value(style), style.is_struck)
        self.sheets.merge(self.column, self.row, self.row + int(self.cell.get("MergeDown", 0)))
        self.column += int(self.cell.get("MergeAcross", 0))

    def _value(self, style: Style) -> Cell:
        text = text_cell(self.text)
        if text is None:
            return uncalculated_cell() if "Formula" in self.cell and not self.kind else None
        if self.kind == "Boolean":
            return text == "1"
        if self.kind == "Error":
            return error_cell(text)
        try:
            if self.kind == "Number":
                return formatted(float(text), style.format, False)
            return from_iso(text) if self.kind == "DateTime" else text
        except ValueError:
            return text
