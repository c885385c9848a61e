"""The cells of a file, before anything is known about what its columns mean."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeAlias

_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff\ufffe\uffff\ud800-\udfff]"
)
_QUOTED_LENGTH = 60


@dataclass(frozen=True, slots=True)
class Formatted:
    """A workbook number whose format changes what it means."""

    value: float
    unit: str = ""  # "%" (the value is already times 100), or a word that the format appends, such as lb
    code: str = ""  # as a format such as 000000 shows it
    places: int = 0  # the decimals that a format such as 0.000 always shows
    currency: str = ""


@dataclass(frozen=True, slots=True)
class Unreadable:
    """An error value, a formula that was never calculated, or broken quoting. A fault only in a column that is read."""

    reason: str


Cell: TypeAlias = str | float | bool | date | Formatted | Unreadable | None


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else None

    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]

    def with_cells(self, changes: Mapping[int, Cell]) -> "Row":
        if not changes:
            return self
        cells = self.cells + [None] * (max(changes) + 1 - len(self.cells))
        for index, cell in changes.items():
            cells[index] = cell
        return Row(self.number, cells)


@dataclass
class Grid:
    """One sheet, or one text file. Empty rows are left out."""

    rows: list[Row]
    name: str = ""
    separator: str = ""  # of a text file; a workbook has none
    hidden: bool = False
    epoch_1904: bool = False
    notes: list[str] = field(default_factory=list)
    has_quoted_text: bool = False  # a style marks text to be taken as it stands, as in an export
    struck: dict[int, set[int]] = field(default_factory=dict)  # by row, the columns whose text is struck out


def tidy(text: str) -> str:
    """Text as it was typed: trimmed, with accents composed and without characters that cannot be seen."""
    if not text.isprintable():
        text = _INVISIBLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return (text if text.isascii() else unicodedata.normalize("NFC", text)).strip()


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Formatted):
        return cell.code or as_text(cell.value) + ("%" if cell.unit == "%" else "")
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell.isoformat() if isinstance(cell, date) else ""


def excerpt(cell: Cell) -> str:
    """A cell's text, short enough to quote in a message."""
    text = " ".join(as_text(cell)[: _QUOTED_LENGTH * 2].split())
    return text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…"


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
