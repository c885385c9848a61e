"""Holds the file's rows of totals against the rows that were read."""

from bisect import bisect_left
from itertools import accumulate

from django.utils.translation import gettext as _

from orders.spreadsheets.book.statuses import FINISHED
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.cells import Row, as_text, excerpt
from orders.spreadsheets.core.findings import AS_WRITTEN
from orders.spreadsheets.core.words import words_of
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.records import Records

_NOT_A_SUM = frozenset(["average", "media", "count"])


def check_totals(table: Table, records: Records, entries: list[Entry]) -> None:
    """A total that disagrees shows rows that are missing or misread, or is itself a row of data."""
    totals = [row for row in records.totals if _NOT_A_SUM.isdisjoint(words_of(" ".join(map(as_text, row.filled()))))]
    if not totals or records.faults:
        return
    finished = {entry.number for entry in entries if entry.values.get("status") in FINISHED}
    quantity, amount = table.column("quantity"), table.column("line_amount")
    has_quantity = quantity is not None and _check(table, quantity, records.rows, totals, finished, asks=True)
    if amount:
        _check(table, amount, records.rows, totals[-1:], finished, asks=not has_quantity)


def _check(
    table: Table, column: FileColumn, rows: list[Row], totals: list[Row], finished: set[int], *, asks: bool
) -> bool:
    """False if the column has no totals to check."""
    totals = [row for row in totals if any(numbers.readings(row.at(column.index)).values())]
    values = table.figures(column, rows)
    if not totals or any(
        value is None and row.at(column.index) is not None for row, value in zip(rows, values, strict=True)
    ):
        return False
    cents = [round((value or 0) * 100) for value in values if abs(value or 0) < 1e15]
    if len(cents) < len(rows):
        return False
    sums, row_numbers = list(accumulate(cents, initial=0)), [row.number for row in rows]
    starts = set(sums)
    live = sum(value for row, value in zip(rows, cents, strict=True) if row.number not in finished)
    counts = {len(rows), len({row.at(table.index("order")) for row in rows})}
    slack = range(-5, 6) if column.helper else (0,)  # amounts are rounded
    before = 0
    for total in totals:
        place = bisect_left(row_numbers, total.number)
        stated = {int(value * 100) for value in numbers.readings(total.at(column.index)).values()}
        # It adds up some rows just above it or just below, or all that are not finished, or it counts rows.
        is_sum = any(
            sums[place] + sign * value + error in starts for value in stated for sign in (-1, 1) for error in slack
        )
        is_near = column.helper is not None and any(abs(value - sums[-1]) <= len(rows) for value in stated)
        if not is_sum and not is_near and not stated & {live, *(100 * count for count in (*counts, place - before))}:
            if asks:
                _ask(table, column, total, (sums[place] - sums[0 if total is totals[-1] else before]) / 100)
            return True
        before = place
    if sums[-1] in stated or is_near or len(totals) > 1:
        text = _("The rows add up to the file's own total of %(column)s.")
        table.findings.checks.append(text % {"column": column.label})
    return True


def _ask(table: Table, column: FileColumn, total: Row, found: float) -> None:
    text = _(
        "Row %(row)d looks like a total, but it gives %(stated)s for %(column)s and the rows above add up to "
        "%(found)s. Rows may be missing from the file, or this one may be an order that lacks its part or date."
    )
    names = {
        "row": total.number,
        "stated": excerpt(total.at(column.index)),
        "column": column.label,
        "found": f"{found:.15g}",
    }
    table.findings.ask("total", text % names, {AS_WRITTEN: _("It is a total, and no row is missing")})
