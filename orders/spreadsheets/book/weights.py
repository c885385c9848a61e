"""The weight of one casting, worked out from that of the line or checked against it."""

from django.utils.translation import gettext as _

from orders.spreadsheets.book.line_totals import LINE_TOTALS
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core.findings import AS_WRITTEN, row_list
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.matching import FileColumn

_FROM_TOTAL = "from-total"
_MOST_POURED_PER_NET = 4


def settle_weights(table: Table, entries: list[Entry]) -> None:
    for key, total_key in LINE_TOTALS.items():
        if (column := table.column(total_key)) and table.column(key):
            _check(table, column, key, _totals(table, column, entries), 1.02)
        elif column and (rows := _totals(table, column, entries)):
            for entry, total in rows:
                entry.put(key, total / entry.values["quantity"])
            text = _("%(label)s was worked out as %(column)s over the quantity.")
            table.findings.guess(text % {"label": table.specification[key].label, "column": column.label}, key)
    keys = [key for key in LINE_TOTALS if table.column(key)]
    if (column := table.column("line_weight")) and keys:
        # This total may be of the net weight while the other column is the poured one, or the reverse.
        _check(table, column, keys[0], _totals(table, column, entries), _MOST_POURED_PER_NET)


def _totals(table: Table, column: FileColumn, entries: list[Entry]) -> list[tuple[Entry, float]]:
    totals = table.figures(column, [entry.row for entry in entries])
    return [
        (entry, total)
        for entry, total in zip(entries, totals, strict=True)
        if total and total > 0 and entry.values.get("quantity")
    ]


def _agrees(entry: Entry, key: str, total: float, most_apart: float) -> bool:
    weights = (entry.values[key] * count for name in ("quantity", "open_quantity") if (count := entry.values.get(name)))
    return any(1 / most_apart <= weight / total <= most_apart or abs(weight - total) <= 0.5 for weight in weights)


def _check(table: Table, column: FileColumn, key: str, rows: list[tuple[Entry, float]], most_apart: float) -> None:
    rows = [(entry, total) for entry, total in rows if entry.values.get(key) and not entry.typed]
    wrong = [(entry, total) for entry, total in rows if not _agrees(entry, key, total, most_apart)]
    if wrong:
        text = _("Quantity times weight differs from %(column)s in rows %(rows)s. Which is right?")
        names = {"column": column.label, "rows": row_list([entry.number for entry, _total in wrong])}
        options = {AS_WRITTEN: _("The weight of one casting"), _FROM_TOTAL: _("The total: work out the weight of one")}
        is_habit = len(wrong) > max(1, len(rows) / 2)
        if (
            table.findings.ask(
                f"{'weights' if is_habit else 'weight'}:{column.name}", text % names, options, lasting=is_habit
            )
            == _FROM_TOTAL
        ):
            for entry, total in wrong:
                entry.put(key, total / entry.values["quantity"])
    elif rows and all(_agrees(entry, key, total, 1.02) for entry, total in rows):
        table.findings.checks.append(_("Quantity times weight agrees with %(column)s.") % {"column": column.label})
