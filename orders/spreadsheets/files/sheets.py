"""Gathers the cells of a workbook's sheets within the limits, whatever form the file has."""

from bisect import bisect_left, bisect_right

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from orders.spreadsheets.core.cells import Cell, Grid, Row, Unreadable, excerpt, tidy
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.package import DamagedError

# By their number in XLS and XLSB.
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Sheets:
    """Rows count from 1, and columns from 0."""

    def __init__(self, *, epoch_1904: bool = False) -> None:
        self.epoch_1904 = epoch_1904
        self.grids: list[Grid] = []
        self._held = 0
        self._start_sheet()

    def _start_sheet(self) -> None:
        self.rows: dict[int, list[Cell]] = {}
        self._hidden_rows: set[int] = set()
        self._struck: dict[int, set[int]] = {}
        self._merges: list[tuple[int, int, int]] = []

    def hold(self, cells: int) -> None:
        self._held += cells
        if self._held > limits.MAX_CELLS:
            limits.check_extent(cells=self._held)

    def put(self, row: int, column: int, cell: Cell, is_struck: bool = False) -> None:
        if cell is None:
            return
        if row > limits.MAX_ROWS or column >= limits.MAX_COLUMNS:
            limits.check_extent(rows=row, columns=column + 1)
        if row < 1 or column < 0:
            raise DamagedError
        cells = self.rows.setdefault(row, [])
        if column == len(cells) and self._held < limits.MAX_CELLS:  # nearly every cell, and so worth a short cut
            self._held += 1
            cells.append(cell)
        else:
            missing = column + 1 - len(cells)
            self.hold(max(1, missing))
            cells.extend([None] * missing)
            cells[column] = cell
        if is_struck:
            self._struck.setdefault(row, set()).add(column)

    def hide(self, row: int) -> None:
        if 0 < row <= limits.MAX_ROWS:
            self._hidden_rows.add(row)

    def merge(self, column: int, top: int, bottom: int) -> None:
        if bottom > top:
            self.hold(4)
            self._merges.append((column, top, bottom))

    def end_sheet(self, name: str, *, hidden: bool = False) -> None:
        numbers = sorted(self.rows)
        self._spread_merged_cells(numbers)
        rows = [Row(number, self.rows[number]) for number in numbers]
        grid = Grid(rows, tidy(name[:100]), hidden=hidden, epoch_1904=self.epoch_1904, struck=self._struck)
        if count := len(self._hidden_rows & self.rows.keys()):
            note = ngettext(
                "%(count)d hidden or filtered row was read too.",
                "%(count)d hidden or filtered rows were read too.",
                count,
            )
            grid.notes.append(note % {"count": count})
        self.grids.append(grid)
        limits.check_sheets(len(self.grids))
        self._start_sheet()

    def _spread_merged_cells(self, numbers: list[int]) -> None:
        """A cell merged down over several rows, such as an order number beside its lines, belongs to each."""
        for column, top, bottom in self._merges:
            cell = Row(top, self.rows.get(top, [])).at(column)
            if cell is not None:
                for row in numbers[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom)]:
                    self.put(row, column, cell)


def text_cell(text: str) -> str | None:
    limits.check_cell_length(len(text))
    return tidy(text) or None


def error_cell(error: str) -> Unreadable:
    return Unreadable(_("The cell holds the error %(error)s.") % {"error": excerpt(tidy(error))})


def uncalculated_cell() -> Unreadable:
    return Unreadable(_("The formula has no saved value. Open the workbook, let it calculate, and save it again."))
