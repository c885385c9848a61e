"""A line's quantities, from its unit of measure and from what has been delivered."""

from collections import defaultdict

from django.utils.translation import gettext as _

from orders.spreadsheets.book.statuses import FINISHED
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.book.units import MULTIPLES, is_piece, weight_unit
from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.cells import Unreadable, as_text, excerpt
from orders.spreadsheets.core.faults import Cause
from orders.spreadsheets.core.findings import AS_WRITTEN, LEAVE_OUT, row_list
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.matching import FileColumn

_SUBTRACTED = "subtracted"
_MOST_QUESTIONS = 10


def settle_balances(table: Table, entries: list[Entry]) -> None:
    """The open quantity is what was ordered, less what was delivered or cancelled."""
    delivered, balance = table.column("delivered_quantity"), table.column("open_quantity")
    invoiced = table.column("invoiced_quantity")
    # Some plants invoice ahead or long after, so invoices count only if there are any and nothing else counts.
    if not delivered and not balance and invoiced and any(table.figures(invoiced, [entry.row for entry in entries])):
        delivered = invoiced
    sources = [column for column in (delivered, table.column("cancelled_quantity")) if column]
    if not sources or (balance and not delivered):
        return
    differing: list[tuple[Entry, int]] = []
    agreeing = 0
    # A quantity typed in pieces replaces one in another unit, which the row's other counts still have.
    units = _unit_column(table)
    retyped = [
        entry.row
        for entry in entries
        if units and "quantity" in entry.typed and not is_piece(as_text(entry.row.at(units.index)))
    ]
    written = table.figures(table.column("quantity"), retyped)
    in_other_units = {row.number: round(value) for row, value in zip(retyped, written, strict=True) if value}
    for entry, *counts in zip(entries, *(_counts(table, column, entries) for column in sources), strict=True):
        if (
            None in counts
            or not entry.values.get("quantity")
            or any(fault.key == "open_quantity" for fault in entry.faults)
        ):
            continue
        ordered = in_other_units.get(entry.number, entry.values["quantity"])
        rest = max(0, ordered - sum(counts))
        if sources[-1].target == "cancelled_quantity" and counts[-1] >= ordered:
            entry.put("status", "cancelled")
        if "open_quantity" not in entry.values:
            entry.put("open_quantity", rest)
        elif entry.values["open_quantity"] == rest:
            agreeing += 1
        elif entry.values.get("status") not in FINISHED and not entry.typed:
            differing.append((entry, rest))
    if balance and differing:
        _ask_which_balance(table, balance, sources[0], differing)
    elif balance and agreeing:
        table.findings.checks.append(
            _("Ordered less %(column)s gives the open quantity.") % {"column": sources[0].label}
        )
    else:
        text = _("The open quantity was worked out as the quantity less %(column)s.")
        table.findings.guess(text % {"column": ", ".join(column.label for column in sources)}, "open_quantity")


def _counts(table: Table, column: FileColumn, entries: list[Entry]) -> list[int | None]:
    """An empty cell counts as 0. A bad one is None, and a fault unless the row has its open quantity."""
    counts: list[int | None] = []
    for entry, value in zip(entries, table.figures(column, [entry.row for entry in entries]), strict=True):
        cell = entry.row.at(column.index)
        if value is None and (found := numbers.readings(cell)):  # 1.000, and nothing shows the decimal mark
            fitting = [each for each in found.values() if each == int(each) and each <= entry.values.get("quantity", 0)]
            value = float(max(fitting)) if fitting else None
        elif not isinstance(cell, Unreadable) and not as_text(cell).strip("-–— "):
            value = 0.0
        is_count = value is not None and value >= 0 and value.is_integer()
        counts.append(int(value or 0) if is_count else None)
        if not is_count and "open_quantity" not in entry.values and "quantity" in entry.values:
            message = (
                cell.reason
                if isinstance(cell, Unreadable)
                else _("“%(text)s” is not a whole number.") % {"text": excerpt(cell)}
            )
            entry.refuse("open_quantity", column, message, Cause.NOT_WHOLE)
    return counts


def _ask_which_balance(table: Table, balance: FileColumn, delivered: FileColumn, rows: list[tuple[Entry, int]]) -> None:
    names = {
        "balance": balance.label,
        "delivered": delivered.label,
        "rows": row_list([entry.number for entry, _rest in rows]),
    }
    text = _("In rows %(rows)s, %(balance)s is not the quantity less %(delivered)s. Which is still to be delivered?")
    options = {AS_WRITTEN: balance.label, _SUBTRACTED: _("The quantity less %(delivered)s") % names}
    if table.findings.ask("balance", text % names, options, lasting=True) == _SUBTRACTED:
        for entry, rest in rows:
            entry.put("open_quantity", rest)


def _unit_column(table: Table) -> FileColumn | None:
    """Of several, the one nearest to the quantity."""
    after = table.index("quantity") + 0.5
    return min(table.all_columns("unit_of_measure"), key=lambda column: abs(column.index - after), default=None)


def settle_units(table: Table, entries: list[Entry]) -> None:
    """Castings are counted in pieces. A weight is refused, and any other unit is asked about."""
    quantity, column = table.column("quantity"), _unit_column(table)
    if column is None or quantity is None:
        return
    by_unit: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if not is_piece(unit := as_text(entry.row.at(column.index))):
            by_unit[folded(unit)].append(entry)
    for place, (unit, rows) in enumerate(by_unit.items()):
        written = excerpt(rows[0].row.at(column.index))
        if weight_unit(unit) or place >= _MOST_QUESTIONS:
            message = _("The quantity is in %(unit)s, and castings are counted in pieces.") % {"unit": written}
            for entry, amount in zip(rows, table.figures(quantity, [entry.row for entry in rows]), strict=True):
                entry.faults = [fault for fault in entry.faults if fault.key != "quantity"]
                entry.refuse("quantity", quantity, message, Cause.UNIT)
                if amount and isinstance(typed := entry.typed.get("quantity"), int) and typed > 0:
                    _rescale(
                        entry, typed / amount, {"unit_cost"} | ({"unit_price"} if table.column("unit_price") else set())
                    )
        else:
            _ask_pieces(table, unit, written, rows)


def _ask_pieces(table: Table, unit: str, written: str, rows: list[Entry]) -> None:
    text = _("The quantity is in “%(unit)s” in rows %(rows)s. How many castings is one of those?")
    options = {str(count): str(count) for count in (1, MULTIPLES.get(unit, 1))} | {LEAVE_OUT: _("Leave these rows out")}
    answer = table.findings.ask(
        f"unit:{unit}", text % {"unit": written, "rows": row_list([row.number for row in rows])}, options, lasting=True
    )
    for entry in rows:
        entry.is_left_out |= answer == LEAVE_OUT
        if answer and answer != LEAVE_OUT and "quantity" in entry.values:
            entry.put("quantity", entry.values["quantity"] * int(answer))
            from_totals = {key for key in ("poured_kg", "net_kg") if not table.column(key)}
            _rescale(entry, int(answer), {"unit_price", "unit_cost"} | from_totals)


def _rescale(entry: Entry, pieces_per_unit: float, per_unit: set[str]) -> None:
    """The row's other counts were in the same unit as its quantity, and the figures `per_unit` were for one such."""
    for key in entry.values.keys() & {"open_quantity", "max_quantity"}:
        entry.put(key, round(entry.values[key] * pieces_per_unit))
    for key in entry.values.keys() & per_unit:
        entry.put(key, entry.values[key] / pieces_per_unit)
