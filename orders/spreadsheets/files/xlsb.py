"""An XLSB workbook to cells.

pyxlsb splits the parts into records and decodes their fields. Its own workbook class is not used: it reads no styles,
so that 5% would be 0.05, and it builds every row as wide as the sheet claims to be.
"""

import io
from collections.abc import Iterator
from typing import Any

from pyxlsb.reader import BIFF12Reader, RecordReader

from orders.spreadsheets.core.cells import Cell, Grid
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import (
    MAX_FORMATS,
    PLAIN,
    UNSTYLED,
    Style,
    built_in_formats,
    formatted,
    interpret,
)
from orders.spreadsheets.files.package import DamagedError, Package
from orders.spreadsheets.files.sheets import ERRORS, Sheets, error_cell, text_cell

# The kinds of record, as pyxlsb numbers them.
_ROW, _SHORT_NUMBER, _SHARED_TEXT, _STRING, _RICH_TEXT = 0, 2, 7, 0x13, 0x3E
_ERRORS, _BOOLEANS, _NUMBERS, _TEXTS = (3, 11), (4, 10), (5, 9), (6, 8)
_FONT, _FORMAT, _STYLE, _CELL_STYLES, _CELL_STYLES_END = 0x2B, 0x2C, 0x2F, 0x04E9, 0x04EA
_SETTINGS, _SHEET, _MERGE = 0x0199, 0x019C, 0x01B0
_CELLS = frozenset({_SHORT_NUMBER, _SHARED_TEXT, _RICH_TEXT, *_ERRORS, *_BOOLEANS, *_NUMBERS, *_TEXTS})
_HIDDEN_ROW, _STRUCK_FONT = 0x1000, 0x08
_MAX_RECORDS = 2 * limits.MAX_CELLS


def read_xlsb(package: Package, main: str) -> list[Grid]:
    return _Workbook(package).read(main)


class _Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.sheets = Sheets()
        self.strings: list[str | None] = []
        self.styles: list[Style] = []
        self.records_read = 0

    def read(self, main: str) -> list[Grid]:
        links = self.package.links(main)
        parts = {kind: part for kind, part in links.values() if part in self.package}
        if "sharedStrings" in parts:
            self._read_strings(parts["sharedStrings"])
        if "styles" in parts:
            self._read_styles(parts["styles"])
        for kind, record in self._records(main):
            if kind == _SETTINGS:
                self.sheets.epoch_1904 = bool(record.read_int() & 1)
            elif kind == _SHEET:
                state, _number = record.read_int(), record.read_int()
                link, name = links.get(record.read_string()), record.read_string()
                if link and link[0] == "worksheet":
                    self._read_sheet(link[1])
                    self.sheets.end_sheet(name, hidden=bool(state))
        return self.sheets.grids

    def _records(self, part: str) -> Iterator[tuple[int, Any]]:
        with io.BufferedReader(self.package.open(part)) as stream:  # type: ignore[type-var]
            reader = BIFF12Reader(stream)
            while (kind := reader.read_id()) is not None:
                self.records_read += 1
                if self.records_read > _MAX_RECORDS:
                    limits.check_extent(cells=self.records_read)
                length = reader.read_len()
                if length is None or length > limits.MEGABYTE or len(fields := stream.read(length)) < length:
                    raise DamagedError
                yield kind, RecordReader(fields, "utf-16-le")

    def _read_strings(self, part: str) -> None:
        for kind, record in self._records(part):
            if kind == _STRING:
                record.skip(1)
                self.strings.append(text_cell(record.read_string()))

    def _read_styles(self, part: str) -> None:
        formats, struck, is_for_cells = built_in_formats(), [], False
        for kind, record in self._records(part):
            if kind == _FORMAT:
                number = record.read_short()
                formats[number] = interpret(record.read_string()[:255])
            elif kind == _FONT:
                record.skip(2)
                struck.append(bool(record.read_short() & _STRUCK_FONT))
            elif kind in (_CELL_STYLES, _CELL_STYLES_END):
                is_for_cells = kind == _CELL_STYLES
            elif kind == _STYLE and is_for_cells and len(self.styles) < MAX_FORMATS:
                record.skip(2)
                number, font = record.read_short(), record.read_short()
                self.styles.append(Style(formats.get(number, PLAIN), font < len(struck) and struck[font]))

    def _read_sheet(self, part: str) -> None:
        row = 0
        for kind, record in self._records(part):
            if kind in _CELLS:
                column, number = record.read_int(), record.read_int() & 0xFFFFFF
                style = self.styles[number] if number < len(self.styles) else UNSTYLED
                self.sheets.put(row, column, self._cell(kind, record, style), style.is_struck)
            elif kind == _ROW:
                row = record.read_int() + 1
                record.skip(6)
                if (record.read_short() or 0) & _HIDDEN_ROW:
                    self.sheets.hide(row)
            elif kind == _MERGE:
                top, bottom, column = record.read_int(), record.read_int(), record.read_int()
                self.sheets.merge(column, top + 1, bottom + 1)

    def _cell(self, kind: int, record: Any, style: Style) -> Cell:
        if kind == _SHARED_TEXT:
            return self.strings[record.read_int()]
        if kind in _TEXTS or kind == _RICH_TEXT:
            record.skip(kind == _RICH_TEXT)
            return text_cell(record.read_string())
        if kind in _BOOLEANS:
            return bool(record.read_byte())
        if kind in _ERRORS:
            return error_cell(ERRORS.get(record.read_byte(), "#N/A"))
        number = record.read_float() if kind == _SHORT_NUMBER else record.read_double()
        return formatted(number, style.format, self.sheets.epoch_1904)
