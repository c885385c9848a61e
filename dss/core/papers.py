"""A shop paper is a titled table. The same one is printed, downloaded and sent by the API."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from orders import formats


@dataclass(frozen=True)
class Column:
    """`style` is "text", "code" (never wrapped), "codes" (one under another), "number", "sum" (a number with a total)
    or "blank" and "blank wide" (to write in)."""

    label: str
    style: str = "text"


@dataclass(frozen=True)
class Paper:
    """Papers of one `group` are printed together. A fact with no value is a box for the shop to fill in."""

    group: str
    title: str
    facts: Sequence[tuple[str, str]]
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    @property
    def totals(self) -> list[Any]:
        sums = [
            round(sum(row[index] for row in self.rows), 4) if column.style == "sum" else None
            for index, column in enumerate(self.columns)
        ]
        return [_("Total"), *sums[1:]]

    @property
    def printed_rows(self) -> list[list[tuple[str, str]]]:
        return [self._printed(row) for row in self.rows]

    @property
    def printed_totals(self) -> list[tuple[str, str]]:
        return self._printed(self.totals)

    def _printed(self, row: Sequence[Any]) -> list[tuple[str, str]]:
        return [(column.style, _text(value, column.style)) for column, value in zip(self.columns, row, strict=True)]


def weight_cell(kg: float) -> float:
    """In the unit shown, and not yet rounded for print."""
    return round(kg / formats.KG_PER_UNIT[formats.weight_unit()], 4)


def _text(value: Any, style: str) -> str:
    if style == "codes" and value:
        return value.replace(", ", "\n")
    if isinstance(value, date):
        return formats.short_day(value)
    return formats.number(value, 1) if isinstance(value, int | float) else value or ""
