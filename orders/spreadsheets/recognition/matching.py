"""Gives each column of the file its meaning, and each meaning at most one column."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import as_text, column_letters, excerpt
from orders.spreadsheets.core.columns import Specification
from orders.spreadsheets.core.faults import SheetFault
from orders.spreadsheets.core.units import UNITS
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.recognition.headers import CHOSEN, LAST_RESORT, Meaning, Vocabulary
from orders.spreadsheets.recognition.layout import Layout

_SAMPLED_ROWS = 200


@dataclass
class FileColumn:
    index: int
    header: str
    name: str  # what a user's choice for it is remembered under
    samples: list[str]
    meaning: Meaning | None = None
    helper: Meaning | None = None  # instead of a meaning: it changes or checks the columns that are stored

    @property
    def target(self) -> str:
        found = self.meaning or self.helper
        return found.target if found else ""

    @property
    def label(self) -> str:
        return excerpt(self.header) or self.letters

    @property
    def letters(self) -> str:
        return column_letters(self.index)

    @property
    def converted_from(self) -> str:
        """The header's unit, if it is not the column's own."""
        if self.meaning and UNITS.get(self.meaning.column.kind, {}).get(self.meaning.unit, 1) != 1:
            return self.meaning.unit
        return ""

    @property
    def title(self) -> str:
        """As the file names it, and as the manual does."""
        if self.meaning is None or self.label == self.meaning.target:
            return self.label
        return f"{self.label} ({self.meaning.target})"


# How much a column's values speak against a meaning: 0 for not at all, and None if they rule it out.
Doubt = Callable[[FileColumn, Meaning], int | None]


def match_columns(columns: list[FileColumn], layout: Layout, vocabulary: Vocabulary, doubt: Doubt) -> list[SheetFault]:
    """Gives the surest meanings first, to the columns that have none. The faults are of equally sure rivals."""
    options = []
    for column in columns:
        for meaning in meanings_of(column, vocabulary):
            against = -1 if meaning.rank == CHOSEN else doubt(column, meaning)
            if against is not None and meaning.rank != LAST_RESORT:
                options.append(((against, not meaning.is_of_line, meaning.rank), meaning, column))
    options.sort(key=lambda option: (option[0][0] >= 0, not option[2].samples, option[0]))
    taken: dict[str, tuple[object, FileColumn]] = {column.target: (None, column) for column in columns if column.target}
    faults = []
    for merit, meaning, column in options:
        if column.target:
            continue
        if meaning.column in vocabulary.specification.helpers:
            column.helper = meaning
            continue
        best, rival = taken.setdefault(meaning.target.casefold(), (merit, column))
        if rival is column:
            column.meaning = meaning
        elif best == merit and _differ(rival, column, layout):
            faults.append(_rivalry(rival, column, meaning, layout))
    return faults


def missing_columns(columns: list[FileColumn], specification: Specification, layout: Layout) -> list[SheetFault]:
    message = _("The header has no column for %(label)s. Name one “%(key)s”, or match it by hand.")
    return [
        SheetFault(message % {"label": wanted.label, "key": wanted.key}, layout.header_row.number)
        for wanted in specification.required
        if not column_of(columns, wanted.key)
    ]


def column_of(columns: list[FileColumn], target: str) -> FileColumn | None:
    return next((column for column in columns if column.target == target), None)


def file_columns(layout: Layout) -> list[FileColumn]:
    rows = layout.below[:_SAMPLED_ROWS]
    seen: Counter[str] = Counter()
    columns = []
    for index in range(max([len(layout.headers), *(len(row.cells) for row in rows)])):
        header = layout.headers[index] if index < len(layout.headers) else ""
        samples = [excerpt(cell) for row in rows if (cell := row.at(index)) is not None]
        if header or samples:
            name = folded(header) or f"#{index}"
            seen[name] += 1
            columns.append(FileColumn(index, header, name if seen[name] == 1 else f"{name}#{seen[name]}", samples))
    for column in columns:
        if not column.samples:  # it may be filled further down
            later = (row.at(column.index) for row in layout.below[_SAMPLED_ROWS:])
            column.samples = next(([excerpt(cell)] for cell in later if cell is not None), [])
    return columns


def meanings_of(column: FileColumn, vocabulary: Vocabulary) -> list[Meaning]:
    if column.name in vocabulary.chosen:
        return vocabulary.choice(column.name, column.header)
    return vocabulary.guess(column.header)


def _differ(first: FileColumn, second: FileColumn, layout: Layout) -> bool:
    pairs = ((as_text(row.at(first.index)), as_text(row.at(second.index))) for row in layout.below)
    return any(other and one != other for one, other in pairs)


def _rivalry(first: FileColumn, second: FileColumn, meaning: Meaning, layout: Layout) -> SheetFault:
    message = _("Columns %(first)s and %(second)s both look like %(key)s, and they differ. Leave one of them out.")
    first_name, second_name = (f"{column.letters} “{excerpt(column.header)}”" for column in (first, second))
    return SheetFault(
        message % {"first": first_name, "second": second_name, "key": meaning.target}, layout.header_row.number
    )
