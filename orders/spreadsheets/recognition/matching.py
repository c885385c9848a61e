"""Gives each column of the file its meaning, and each meaning at most one column."""

from collections import Counter
from dataclasses import dataclass

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import as_text, column_letters, excerpt
from orders.spreadsheets.core.columns import Column
from orders.spreadsheets.core.faults import SheetFault
from orders.spreadsheets.core.units import UNITS
from orders.spreadsheets.core.words import folded, listed, words_of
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
        header = excerpt(self.header) or self.letters
        if self.meaning is None or header == self.meaning.target:
            return header
        return f"{header} ({self.meaning.target})"


def match_columns(layout: Layout, vocabulary: Vocabulary) -> tuple[list[FileColumn], list[SheetFault]]:
    columns = _file_columns(layout)
    options = [(meaning, column) for column in columns for meaning in _meanings(column, vocabulary)]
    options.sort(key=lambda option: (option[0].rank, not option[1].samples))
    taken: dict[str, FileColumn] = {}
    faults = []
    for meaning, column in options:
        if column.meaning or meaning.rank == LAST_RESORT:
            continue
        rival = taken.setdefault(meaning.target.casefold(), column)
        if rival is column:
            column.meaning = meaning
        elif not rival.samples and rival.meaning and rival.meaning.rank != CHOSEN and column.samples:
            rival.meaning, column.meaning, taken[meaning.target.casefold()] = None, meaning, column
        elif rival.meaning and rival.meaning.rank == meaning.rank and _differ(rival, column, layout):
            faults.append(_rivalry(rival, column, meaning, layout))
    for wanted in vocabulary.specification.required:
        if wanted.key not in taken and not _take_last_resort(wanted, options):
            message = _("The header has no column for %(label)s. Name one “%(key)s”, or match it by hand.")
            faults.append(SheetFault(message % {"label": wanted.label, "key": wanted.key}, layout.header_row.number))
    return columns, faults


def _file_columns(layout: Layout) -> list[FileColumn]:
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


def _meanings(column: FileColumn, vocabulary: Vocabulary) -> list[Meaning]:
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


def _take_last_resort(wanted: Column, options: list[tuple[Meaning, FileColumn]]) -> bool:
    """ "Item" is the part when no other column is, unless it plainly counts the lines of each order."""
    first_choice = folded(listed(wanted.last_resort)[0]) if wanted.last_resort else ""
    spare = [(meaning, column) for meaning, column in options if meaning.column is wanted]
    for meaning, column in sorted(spare, key=lambda option: first_choice not in words_of(option[1].header)):
        if column.meaning is None or (first_choice in words_of(column.header) and not _counts_lines(column.samples)):
            column.meaning = meaning
            return True
    return False


def _counts_lines(samples: list[str]) -> bool:
    numbers = [int(text) for text in samples if text.isdecimal()]
    return len(numbers) > max(1, len(samples) / 2) and max(numbers) < 1000 and min(numbers) in (1, 10)
