"""A table while it is being read."""

from dataclasses import dataclass, field
from functools import cached_property

from django.utils.translation import gettext as _

from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.cells import Row
from orders.spreadsheets.core.columns import Specification, ValueType
from orders.spreadsheets.core.findings import LEAVE_OUT, Findings
from orders.spreadsheets.core.inputs import Known
from orders.spreadsheets.core.units import UNITS
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.recognition.headers import Meaning, Vocabulary, unit_in
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn, column_of
from orders.spreadsheets.recognition.sample import Sample, figure, usual_mark


@dataclass
class Table:
    layout: Layout
    columns: list[FileColumn]
    vocabulary: Vocabulary
    sample: Sample
    known: Known
    findings: Findings
    mark: str | None = None  # the decimal mark, once the cells have been read
    sections: dict[int, str] = field(default_factory=dict)  # by row, the status that a heading above it gives

    @property
    def specification(self) -> Specification:
        return self.vocabulary.specification

    @cached_property
    def known_names(self) -> dict[str, set[str]]:
        return {key: set(map(folded, self.known.names.get(key, ()))) for key in ("order", "part", "alloy", "customer")}

    @cached_property
    def is_literal(self) -> bool:
        """True for a workbook that Fornada exported, in which "NULL" and "idem" are texts like any other."""
        return self.layout.grid.has_quoted_text and all(
            column.header == column.target for column in self.columns if column.meaning
        )

    def column(self, key: str) -> FileColumn | None:
        return column_of(self.columns, key)

    def all_columns(self, key: str) -> list[FileColumn]:
        return [column for column in self.columns if column.target == key]

    def index(self, key: str) -> int:
        """Of the column, or else a place where no row has a cell."""
        column = self.column(key)
        return column.index if column else 10**6

    def is_open(self, column: FileColumn) -> bool:
        """True unless the user has said what the column holds."""
        return column.name not in self.vocabulary.chosen

    def unread(self) -> list[FileColumn]:
        return [column for column in self.columns if not column.target and column.samples and self.is_open(column)]

    def assign(self, column: FileColumn, key: str, rank: int = 0) -> None:
        """Gives the column that meaning, and keeps the unit that its header names."""
        wanted, earlier = self.specification[key], column.meaning or column.helper
        is_alike = earlier is not None and earlier.column.kind is wanted.kind and earlier.unit
        meaning = Meaning(wanted, rank, earlier.unit if earlier and is_alike else unit_in(column.header, wanted.kind))
        column.meaning, column.helper = (None, meaning) if wanted in self.specification.helpers else (meaning, None)

    def guess_column(self, column: FileColumn, key: str, reason: str) -> None:
        text = _("The column %(column)s was read as: %(label)s.")
        names = {"column": column.label, "label": self.specification[key].label}
        self.findings.guess(f"{text % names} {reason}", key if key in self.specification.keys else "")

    def ask_column(self, column: FileColumn, keys: list[str]) -> None:
        """Asks what the column holds. Until the answer comes, it is not read."""
        text = _("What does the column %(column)s hold? It has values such as “%(text)s”.")
        names = {"column": column.label, "text": (self.sample.texts(column) or column.samples)[0][:60]}
        options = {key: str(self.specification[key].label) for key in keys} | {
            LEAVE_OUT: _("Something else: do not read it")
        }
        answer = self.findings.ask(f"column:{column.name}", text % names, options, lasting=True)
        if answer in keys:
            for rival in self.all_columns(answer):
                rival.meaning = rival.helper = None
            self.assign(column, answer)
        elif answer or not column.helper:
            column.meaning = column.helper = None

    def add_column(self, key: str) -> FileColumn:
        """A column beyond the file's own, for what its headings give."""
        width = max(len(row.cells) for row in self.layout.above + self.layout.below)
        wanted = self.specification[key]
        index = max(width, *(column.index + 1 for column in self.columns))
        self.columns.append(FileColumn(index, _("(headings)"), f"#{key}", [], Meaning(wanted)))
        return self.columns[-1]

    def figures(self, column: FileColumn | None, rows: list[Row]) -> list[float | None]:
        """The numbers of a column that only informs the reading, in its header's unit. A bad cell is None."""
        if column is None:
            return [None] * len(rows)
        cells = [row.at(column.index) for row in rows]
        mark, found = usual_mark(cells) or self.mark, column.meaning or column.helper
        kind = found.column.kind if found else ValueType.NUMBER
        units = UNITS.get(kind, {}) if kind is ValueType.WEIGHT else {}
        return [
            None
            if (value := figure(cell, mark)) is None
            else value * float(units.get(numbers.parse(cell).unit) or units.get(found.unit if found else "") or 1)
            for cell in cells
        ]
