"""What the values in a file's first rows say about its columns."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property
from statistics import median

from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, as_text
from orders.spreadsheets.core.columns import NUMERIC, ValueType
from orders.spreadsheets.core.guard import DITTO, NULL
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.recognition.headers import Meaning
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn

_SAMPLED_ROWS = 400
_NO_VALUE = re.compile(rf"[-=_*–— ]+|{NULL.pattern}")


def usual_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that most of the cells show, if any does."""
    texts = Counter(cell for cell in cells if isinstance(cell, str))
    votes: Counter[str] = Counter()
    for text, uses in texts.items():
        if len(found := numbers.readings(text)) == 1:
            votes[next(iter(found))] += uses
    return max(votes, key=votes.__getitem__, default=None)


def figure(cell: Cell, mark: str | None) -> float | None:
    """The cell's number, by that decimal mark if it has two readings. None if it has none, or the mark is unknown."""
    found = numbers.readings(cell)
    if mark in found:
        return float(found[mark])
    values = set(found.values())
    return float(values.pop()) if len(values) == 1 else None


def is_most(outcomes: Iterable[object], share: float = 0.5) -> bool:
    """True if more than that share of the outcomes are true."""
    truths = [bool(outcome) for outcome in outcomes]
    return sum(truths) > share * len(truths)


class Sample:
    """The first rows that look like records: not the titles, headings and totals, which fill far fewer cells."""

    def __init__(self, layout: Layout) -> None:
        rows = [row for row in layout.below[:_SAMPLED_ROWS] if row.cells != layout.header_row.cells]
        sizes = sorted(len(row.filled()) for row in rows)
        usual = median(sizes[len(sizes) // 2 :]) if sizes else 0
        self.rows: list[Row] = [row for row in rows if len(row.filled()) > usual / 2]
        self._cells: dict[int, list[Cell]] = {}

    def cells(self, column: FileColumn) -> list[Cell]:
        """One for each row, and None where it has no value of its own."""
        if column.index not in self._cells:
            cells = (row.at(column.index) for row in self.rows)
            self._cells[column.index] = [
                None if isinstance(cell, str) and (_NO_VALUE.fullmatch(cell) or DITTO.fullmatch(cell)) else cell
                for cell in cells
            ]
        return self._cells[column.index]

    def filled(self, column: FileColumn) -> list[Cell]:
        return [cell for cell in self.cells(column) if cell is not None]

    def texts(self, column: FileColumn) -> list[str]:
        return [as_text(cell) for cell in self.filled(column)]

    def figures(self, column: FileColumn | None) -> list[float | None]:
        if column is None:
            return [None] * len(self.rows)
        mark = usual_mark(self.cells(column)) or self._mark
        return [figure(cell, mark) for cell in self.cells(column)]

    @cached_property
    def _mark(self) -> str:
        return usual_mark(cell for row in self.rows for cell in row.cells) or numbers.POINT

    def suits(self, column: FileColumn, kind: ValueType) -> bool:
        """True if most of the values are of that kind."""
        if kind is ValueType.DATE:
            return is_most(map(dates.looks_like_date, self.filled(column)))
        return kind not in NUMERIC or is_most(map(numbers.readings, self.filled(column)))

    def doubt(self, column: FileColumn, meaning: Meaning) -> int:
        return int(not self.suits(column, meaning.column.kind))

    def known_share(self, column: FileColumn, names: Collection[str]) -> float:
        """The share of the different values that are among the folded names."""
        values = set(map(folded, self.texts(column)))
        return sum(value in names for value in values) / len(values) if values else 0

    def follows(self, column: FileColumn, other: FileColumn | None) -> bool:
        """True if the rows that agree in `other` always agree in `column`."""
        if other is None:
            return False
        pairs = {pair for pair in zip(self.cells(other), self.cells(column), strict=True) if None not in pair}
        return len({first for first, _second in pairs}) == len(pairs) > 0
