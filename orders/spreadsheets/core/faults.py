"""What the reader reports: a file that it cannot use, a bad cell, or a question that only the user can answer."""

from dataclasses import dataclass

from django.utils.translation import gettext as _


class SheetError(ValueError):
    """The file cannot be read as a table at all."""


class BadCellError(ValueError):
    """One cell cannot be read; the reader adds its place and carries on."""


@dataclass(frozen=True)
class SheetFault:
    message: str
    row: int | None = None  # as a spreadsheet numbers it
    column: str = ""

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

    @property
    def choices(self) -> list[tuple[str, str]]:
        return list(self.options.items())
