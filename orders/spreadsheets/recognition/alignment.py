"""Finds the rows of a text file whose cells a stray separator or quote has shifted under the wrong headers."""

from django.utils.translation import gettext as _

from orders.spreadsheets.core import dates
from orders.spreadsheets.core.cells import Row
from orders.spreadsheets.core.faults import Cause, SheetFault
from orders.spreadsheets.recognition.layout import Layout


def aligned_rows(rows: list[Row], layout: Layout, faults: list[SheetFault]) -> list[Row]:
    """The rows of a text file that line up with its header. Each of the others adds a fault."""
    width, separator = len(layout.header_row.cells), layout.grid.separator
    last_named = max((index for index, header in enumerate(layout.headers) if header), default=0)
    is_regular = sum(len(row.cells) == width for row in rows) * 2 > len(rows)
    aligned = []
    for row in rows:
        overflow = row.cells[last_named + (not is_regular) :] if len(row.cells) > width else []
        if any(cell is not None for cell in overflow) and not _has_stray_separator(row, width):
            message = _(
                "The row has %(cells)d cells and the header has %(width)d. "
                "A text or number that holds the separator needs quotation marks."
            )
            faults.append(
                SheetFault(message % {"cells": len(row.cells), "width": width}, row.number, cause=Cause.SHIFTED_ROW)
            )
        elif width > 3 and _holds_another_row(row, separator, width):
            message = _("A quotation mark opens in this row and closes in a later one, so the rows run together.")
            faults.append(SheetFault(message, row.number, cause=Cause.SHIFTED_ROW))
        else:
            aligned.append(row)
    return aligned


def _has_stray_separator(row: Row, width: int) -> bool:
    """One separator too many at the end of a row is harmless if the last column shows that nothing has shifted."""
    return all(cell is None for cell in row.cells[width:]) and dates.looks_like_date(row.at(width - 1))


def _holds_another_row(row: Row, separator: str, width: int) -> bool:
    broken = [cell for cell in row.cells if isinstance(cell, str) and "\n" in cell]
    return any(cell.count(separator) - cell.count(separator + " ") >= width - 2 for cell in broken)
