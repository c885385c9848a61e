"""The steps that an order book's rows take, before and after their cells are read."""

import re
from collections import defaultdict

from django.utils.translation import gettext as _

from orders.spreadsheets.book.headings import apply_headings
from orders.spreadsheets.book.inheritance import inherit, without_dittos, without_nulls
from orders.spreadsheets.book.prices import settle_prices
from orders.spreadsheets.book.quantities import settle_balances, settle_units
from orders.spreadsheets.book.statuses import settle_statuses
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.book.totals import check_totals
from orders.spreadsheets.book.units import with_weight_units
from orders.spreadsheets.book.weights import settle_weights
from orders.spreadsheets.core import dates
from orders.spreadsheets.core.cells import Row, as_text
from orders.spreadsheets.core.findings import AS_WRITTEN, row_list
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.records import Records, RowClassifier

_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] (.+)", re.DOTALL)
_REVISED = "revised"


def complete_rows(table: Table) -> tuple[list[Row], list[Row]]:
    """The rows below the header with what their groups give them, and apart from them the groups' headings."""
    rows = table.layout.below if table.is_literal else without_dittos(table, table.layout.below)
    rows = _with_other_dates(table, rows)
    classifier = RowClassifier(table.layout, table.columns, rows)
    if not table.column("quantity"):
        return rows, []
    order, quantity, part, due = map(table.index, ("order", "quantity", "part", "due"))
    lines = set()
    for row in rows:
        has_date, has_part = dates.looks_like_date(row.at(due)), row.at(part) is not None
        if row.at(quantity) is not None and (has_date or (has_part and not classifier.is_page_part(row))):
            is_whole = has_date and has_part and row.at(order) is not None
            if is_whole or not classifier.is_labelled_total(row):
                lines.add(row.number)
    rows, headings = apply_headings(table, rows, lines, classifier)
    rows, parents = inherit(table, rows, lines, classifier)
    return rows if table.is_literal else [row for row in without_nulls(table, rows) if row.filled()], headings + parents


def prepare_cells(table: Table, rows: list[Row]) -> list[Row]:
    return _with_revised_dates(table, _with_years(table, with_weight_units(table, rows)))


def settle_entries(table: Table, entries: list[Entry], records: Records, mark: str | None) -> None:
    table.mark = mark
    _split_codes_from_names(table, entries)
    settle_statuses(table, entries)
    kept = [entry for entry in entries if not entry.is_left_out]
    settle_balances(table, kept)
    settle_weights(table, kept)
    settle_prices(table, kept)
    settle_units(table, kept)
    _number_deliveries(table, [entry for entry in kept if not entry.is_left_out])
    check_totals(table, records, entries)


def _with_other_dates(table: Table, rows: list[Row]) -> list[Row]:
    """Where the promised date is blank, the requested one stands in."""
    due, part = table.column("due"), table.index("part")
    if due is None:
        return rows
    others = [
        (meaning.rank, column.index, column)
        for column in table.unread()
        for meaning in table.vocabulary.guess(column.header)
        if meaning.target == "due"
    ]
    for *_rank, column in sorted(others):
        blank = [row for row in rows if row.at(due.index) is None and row.at(part) is not None]
        if numbers := {row.number for row in blank if dates.looks_like_date(row.at(column.index))}:
            rows = [row.with_cells({due.index: row.at(column.index)}) if row.number in numbers else row for row in rows]
            text = _("Where %(column)s is blank, the date was taken from %(other)s.")
            table.findings.guess(text % {"column": due.label, "other": column.label}, "due", sorted(numbers))
    return rows


def _with_years(table: Table, rows: list[Row]) -> list[Row]:
    """A week's year may have a column of its own."""
    if not table.column("due_year"):
        return rows
    due, year = table.index("due"), table.index("due_year")
    return [
        row.with_cells({due: f"W{week[0]} {as_text(row.at(year))}"})
        if row.at(year) is not None and (week := dates.week_of(as_text(row.at(due)), True)) and week[1] is None
        else row
        for row in rows
    ]


def _with_revised_dates(table: Table, rows: list[Row]) -> list[Row]:
    column, due = table.column("revised_due"), table.index("due")
    revised = [
        row.number
        for row in rows
        if column and dates.looks_like_date(cell := row.at(column.index)) and cell != row.at(due)
    ]
    if not column or not revised:
        return rows
    text = _("The column %(column)s gives another date in rows %(rows)s. Which is the due date?")
    options = {
        _REVISED: _("%(column)s, where it is filled") % {"column": column.label},
        AS_WRITTEN: _("The first date"),
    }
    if (
        table.findings.ask("revised", text % {"column": column.label, "rows": row_list(revised)}, options, lasting=True)
        != _REVISED
    ):
        return rows
    numbers = set(revised)
    return [row.with_cells({due: row.at(column.index)}) if row.number in numbers else row for row in rows]


def _split_codes_from_names(table: Table, entries: list[Entry]) -> None:
    """Odoo writes a product as "[RT-210] Rotor"."""
    split = [
        (entry, found) for entry in entries if (found := _CODE_AND_NAME.fullmatch(str(entry.values.get("part", ""))))
    ]
    for entry, found in split:
        entry.put("part", found[1].strip())
        if entry.values.get("description") in (None, found[0]):
            entry.put("description", found[2])
    if split:
        table.findings.guess(_("The code in square brackets was read as the part."), "part")


def _number_deliveries(table: Table, entries: list[Entry]) -> None:
    """Rows of one line and part, each with its own date, are its deliveries: 10, 10/2, 10/3."""
    by_line: dict[tuple[object, object], list[Entry]] = defaultdict(list)
    for entry in entries:
        if "line" in entry.values:
            by_line[entry.values.get("order"), entry.values["line"]].append(entry)
    numbered = []
    for rows in by_line.values():
        if len(rows) > 1 and len({row.values.get("part") for row in rows}) == 1:
            days = [str(row.values.get("due", f"~{row.number}")) for row in rows]  # one with a bad date comes last
            if len(set(days)) == len(days):
                for place, (_day, entry) in enumerate(sorted(zip(days, rows, strict=True))[1:], start=2):
                    entry.put("line", f"{entry.values['line']}/{place}")
                    numbered.append(entry.number)
    if numbered:
        text = _("Rows %(rows)s are further deliveries of a line, and were numbered like 10/2 and 10/3.")
        table.findings.guess(text % {"rows": row_list(sorted(numbered))}, "line", sorted(numbered))
