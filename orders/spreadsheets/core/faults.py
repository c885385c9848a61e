"""What the reader reports: a file that it cannot use, a bad cell, a question, a guess, or a row that it left out."""

from dataclasses import dataclass, field
from enum import StrEnum

from django.utils.translation import gettext as _


class SheetError(ValueError):
    """The file cannot be read as a table at all."""


class Cause(StrEnum):
    """Why something is a fault. Faults with one cause and one column key can be shown as one."""

    EMPTY = "empty"
    NOT_A_DATE = "not_a_date"
    NOT_A_NUMBER = "not_a_number"
    NOT_WHOLE = "not_whole"
    OUT_OF_RANGE = "out_of_range"
    UNIT = "unit"
    CURRENCY = "currency"
    UNKNOWN_WORD = "unknown_word"
    MIXED_FORMS = "mixed_forms"
    DAMAGED_CELL = "damaged_cell"
    ARITHMETIC = "arithmetic"
    REPEATED = "repeated"
    SHIFTED_ROW = "shifted_row"
    LAYOUT = "layout"  # of the whole file, so that no correction of a row mends it


class BadCellError(ValueError):
    """One cell cannot be read; the reader adds its place and carries on."""

    def __init__(self, message: str, cause: Cause = Cause.DAMAGED_CELL) -> None:
        super().__init__(message)
        self.cause = cause


@dataclass(frozen=True)
class SheetFault:
    message: str
    row: int | None = None  # as a spreadsheet numbers it
    column: str = ""  # as the file heads it
    key: str = ""  # of the column in the specification, where a typed value would mend the fault
    cause: str = Cause.LAYOUT
    text: str = ""  # what the cell holds

    def __str__(self) -> str:
        fields = {"row": self.row, "column": self.column, "message": self.message}
        if self.row is None:
            return self.message
        if self.column:
            return _("Row %(row)d, column %(column)s: %(message)s") % fields
        return _("Row %(row)d: %(message)s") % fields


@dataclass(frozen=True)
class Question:
    """Something that the file leaves open. It is answered under its `key`, with one of the keys of `options`."""

    key: str
    text: str
    options: dict[str, str]
    answer: str | None = None
    lasting: bool = False  # the answer holds for the next export too, and is worth remembering

    @property
    def choices(self) -> list[tuple[str, str]]:
        return list(self.options.items())


@dataclass(frozen=True)
class Guess:
    """Something that the reader concluded and the file does not say outright."""

    text: str
    key: str = ""  # of the column that it concerns
    rows: tuple[int, ...] = ()  # none if it concerns the whole column


@dataclass(frozen=True)
class LeftOutRow:
    row: int
    text: str  # its cells, shortened
    reason: str
    by_user: bool = False  # by a correction or an answer; otherwise it is a total, title or remark
    cells: dict[str, str] = field(default_factory=dict)  # the text in each column that is read, by key
