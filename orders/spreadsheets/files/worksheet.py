"""One sheet of an XLSX workbook to cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from orders.spreadsheets.core.cells import Cell, tidy
from orders.spreadsheets.core.dates import from_iso
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import UNSTYLED, Style, formatted
from orders.spreadsheets.files.package import Attributes, DamagedError, Package
from orders.spreadsheets.files.sheets import Sheets, error_cell, uncalculated_cell

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")


@dataclass
class WorkbookParts:
    """What the sheets of a workbook share."""

    strings: list[str]
    styles: list[Style]
    awaits_calculation: bool


class TextRuns:
    """Joins the pieces of a text with mixed fonts, leaving out the phonetic guides."""

    def __init__(self) -> None:
        self._text = self._before_guide = ""
        self.starts: dict[str, Callable[[Attributes], object]] = {"rPh": self._start_guide}
        self.ends: dict[str, Callable[[str], object]] = {"t": self.add, "rPh": self._end_guide}

    def add(self, text: str) -> None:
        self._text += text
        if len(self._text) > 7 * limits.MAX_CELL_CHARACTERS:  # an escaped character takes seven
            raise DamagedError

    def take(self) -> str:
        text, self._text = self._text, ""
        if not text:
            return ""
        return tidy(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text)

    def _start_guide(self, _attributes: Attributes) -> None:
        self._before_guide = self._text

    def _end_guide(self, _text: str) -> None:
        self._text = self._before_guide


def read_worksheet(package: Package, part: str, workbook: WorkbookParts, sheets: Sheets) -> None:
    sheet = _WorksheetReader(workbook, sheets)
    package.walk(
        part,
        sheet.runs.starts | {"row": sheet.start_row, "c": sheet.start_cell, "mergeCell": sheet.merge},
        sheet.runs.ends | {"v": sheet.set_value, "f": sheet.set_formula, "c": sheet.end_cell},
    )
    if workbook.awaits_calculation and not sheet.has_results:
        # Programs that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
        for row, column in sheet.zero_formulas:
            sheets.rows[row][column] = uncalculated_cell()


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise DamagedError
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


class _WorksheetReader:
    def __init__(self, workbook: WorkbookParts, sheets: Sheets) -> None:
        self.workbook, self.sheets = workbook, sheets
        self.runs = TextRuns()
        self.zero_formulas: list[tuple[int, int]] = []
        self.has_results = self.has_formula = False
        self.row, self.column = 0, -1
        self.attributes: Attributes = {}
        self.value: str | None = None

    def start_row(self, attributes: Attributes) -> None:
        self.row, self.column = int(float(attributes.get("r", self.row + 1))), -1
        if attributes.get("hidden") in ("1", "true"):
            self.sheets.hide(self.row)

    def start_cell(self, attributes: Attributes) -> None:
        place = attributes.get("r")
        self.column = _column_index(place.rstrip("0123456789")) if place else self.column + 1
        self.attributes, self.value, self.has_formula = attributes, None, False

    def set_value(self, text: str) -> None:
        self.value = text

    def set_formula(self, _text: str) -> None:
        self.has_formula = True

    def end_cell(self, _text: str) -> None:
        styles, number = self.workbook.styles, int(self.attributes.get("s") or 0)
        style = styles[number] if 0 <= number < len(styles) else UNSTYLED
        cell = self._cell(style)
        if cell is None:
            return
        if self.has_formula and self.value == "0":
            self.zero_formulas.append((self.row, self.column))
        elif self.has_formula and self.value:
            self.has_results = True
        self.sheets.put(self.row, self.column, cell, style.is_struck)

    def merge(self, attributes: Attributes) -> None:
        if found := _RANGE.fullmatch(attributes.get("ref", "")):
            self.sheets.merge(_column_index(found[1]), int(found[2]), int(found[3]))

    def _cell(self, style: Style) -> Cell:
        kind, value = self.attributes.get("t", "n"), self.value
        if text := self.runs.take():
            return text  # some programs write the text twice, as a value too
        if kind == "inlineStr" or (kind == "str" and value is not None):
            self.runs.add(value or "")
            return self.runs.take() or None
        if not value:
            return uncalculated_cell() if self.has_formula else None
        if kind == "s":
            return self.workbook.strings[int(value)] or None
        if kind == "b":
            return value.strip() in ("1", "true")
        if kind == "e":
            return error_cell(value)
        try:
            return from_iso(value) if kind == "d" else formatted(float(value), style.format, self.sheets.epoch_1904)
        except ValueError:
            return tidy(value[: limits.MAX_CELL_CHARACTERS]) or None
