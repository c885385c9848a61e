"""One sheet of a workbook to cells."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders.spreadsheets.core.cells import Cell, Grid, Row, Unreadable, excerpt, tidy
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.number_formats import PLAIN, NumberFormat, formatted
from orders.spreadsheets.files.package import Attributes, DamagedError, Package

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")


@dataclass
class WorkbookParts:
    """What the sheets of a workbook share."""

    strings: list[str]
    formats: list[NumberFormat]
    epoch_1904: bool
    awaits_calculation: bool
    cells_held: int = 0

    def hold(self, cells: int) -> None:
        self.cells_held += cells
        if self.cells_held > limits.MAX_CELLS:
            limits.check_extent(cells=self.cells_held)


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
        return tidy(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text) if "_x" in text else text)

    def _start_guide(self, _attributes: Attributes) -> None:
        self._before_guide = self._text

    def _end_guide(self, _text: str) -> None:
        self._text = self._before_guide


def read_worksheet(package: Package, part: str, workbook: WorkbookParts) -> Grid:
    sheet = _WorksheetReader(workbook)
    package.walk(
        part,
        sheet.runs.starts | {"row": sheet.start_row, "c": sheet.start_cell, "mergeCell": sheet.merge},
        sheet.runs.ends | {"v": sheet.set_value, "f": sheet.set_formula, "c": sheet.end_cell},
    )
    return sheet.grid()


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise DamagedError
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _uncalculated() -> Unreadable:
    return Unreadable(_("The formula has no saved value. Open the workbook, let it calculate, and save it again."))


class _WorksheetReader:
    def __init__(self, workbook: WorkbookParts) -> None:
        self.workbook = workbook
        self.runs = TextRuns()
        self.rows: dict[int, list[Cell]] = {}
        self.hidden_rows: set[int] = set()
        self.merges: list[tuple[int, int, int]] = []
        self.zero_formulas: list[tuple[int, int]] = []
        self.has_results = self.has_formula = False
        self.row, self.column = 0, -1
        self.attributes: Attributes = {}
        self.value: str | None = None

    def start_row(self, attributes: Attributes) -> None:
        self.row, self.column = int(float(attributes.get("r", self.row + 1))), -1
        if attributes.get("hidden") in ("1", "true") and self.row <= limits.MAX_ROWS:
            self.hidden_rows.add(self.row)

    def start_cell(self, attributes: Attributes) -> None:
        place = attributes.get("r")
        self.column = _column_index(place.rstrip("0123456789")) if place else self.column + 1
        self.attributes, self.value, self.has_formula = attributes, None, False

    def set_value(self, text: str) -> None:
        self.value = text

    def set_formula(self, _text: str) -> None:
        self.has_formula = True

    def end_cell(self, _text: str) -> None:
        cell = self._cell()
        if cell is None:
            return
        if self.has_formula and self.value == "0":
            self.zero_formulas.append((self.row, self.column))
        elif self.has_formula and self.value:
            self.has_results = True
        self._put(self.row, self.column, cell)

    def merge(self, attributes: Attributes) -> None:
        if (found := _RANGE.fullmatch(attributes.get("ref", ""))) and found[2] != found[3]:
            self.workbook.hold(4)
            self.merges.append((_column_index(found[1]), int(found[2]), int(found[3])))

    def _cell(self) -> Cell:
        kind, value = self.attributes.get("t", "n"), self.value
        if kind == "inlineStr" or (kind == "str" and value is not None):
            self.runs.add(value or "")
            return self.runs.take() or None
        if not value:
            return _uncalculated() if self.has_formula else None
        if kind == "s":
            return self.workbook.strings[int(value)] or None
        if kind == "b":
            return value.strip() in ("1", "true")
        if kind == "e":
            return Unreadable(_("The cell holds the error %(error)s.") % {"error": excerpt(value)})
        try:
            return date.fromisoformat(value[:10]) if kind == "d" else self._number(value)
        except ValueError:
            return tidy(value[: limits.MAX_CELL_CHARACTERS]) or None

    def _number(self, value: str) -> Cell:
        number, style = float(value), int(self.attributes.get("s", 0))
        if not math.isfinite(number * 100):
            return value
        formats = self.workbook.formats
        return formatted(number, formats[style] if 0 <= style < len(formats) else PLAIN, self.workbook.epoch_1904)

    def _put(self, row: int, column: int, cell: Cell) -> None:
        if row > limits.MAX_ROWS or column >= limits.MAX_COLUMNS:
            limits.check_extent(rows=row, columns=column + 1)
        if row < 1:
            raise DamagedError
        cells = self.rows.setdefault(row, [])
        if (missing := column + 1 - len(cells)) > 0:
            self.workbook.hold(missing)
            cells.extend([None] * missing)
        cells[column] = cell

    def grid(self) -> Grid:
        if self.workbook.awaits_calculation and not self.has_results:
            # Programs that cannot calculate save 0 for every formula, and ask Excel to do it on opening.
            for row, column in self.zero_formulas:
                self.rows[row][column] = _uncalculated()
        numbers = sorted(self.rows)
        self._spread_merged_cells(numbers)
        grid = Grid([Row(number, self.rows[number]) for number in numbers], epoch_1904=self.workbook.epoch_1904)
        if hidden := len(self.hidden_rows & self.rows.keys()):
            note = ngettext(
                "%(count)d hidden or filtered row was read too.",
                "%(count)d hidden or filtered rows were read too.",
                hidden,
            )
            grid.notes.append(note % {"count": hidden})
        return grid

    def _spread_merged_cells(self, numbers: list[int]) -> None:
        """A cell merged down over several rows, such as an order number beside its lines, belongs to each."""
        for column, top, bottom in self.merges:
            cell = Row(top, self.rows.get(top, [])).at(column)
            if cell is not None:
                for row in numbers[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom)]:
                    self.workbook.hold(1)
                    self._put(row, column, cell)
