"""Tells the figures of one casting or one delivery from those of a whole line, by the file's own arithmetic."""

from collections import defaultdict

from django.utils.translation import gettext as _

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core.units import KILOGRAMS
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.sample import is_most

LINE_TOTALS = {"net_kg": "line_net_kg", "poured_kg": "line_poured_kg"}
_LEAST_YIELD = 0.25


def judge_weights(table: Table) -> None:
    for key, total_key in LINE_TOTALS.items():
        taken = table.column(key)
        total = taken or table.column(total_key)
        spare = table.all_columns("unit_weight") + table.all_columns("unnamed_weight")
        unit = next((column for column in spare if total and _is_total_of(table, total, column)), None)
        if taken and table.is_open(taken) and (unit or _grows_with_quantity(table, taken)):
            _make_total(table, taken, total_key)
        if unit and not table.column(key):
            table.assign(unit, key)
            table.guess_column(unit, key, _("Times the quantity, it gives the weight of the line."))
    _compare_poured_with_net(table)
    if not any(map(table.column, (*LINE_TOTALS, *LINE_TOTALS.values()))):
        _name_weight(table)


def judge_price(table: Table) -> None:
    price = table.column("unit_price")
    if price and table.is_open(price) and not table.column("line_amount") and _grows_with_quantity(table, price):
        _make_total(table, price, "line_amount")


def judge_quantity(table: Table) -> None:
    """Each delivery of a line may repeat the line's whole quantity, beside a column that has its own."""
    quantity, sample = table.column("quantity"), table.sample
    if quantity is None or not table.is_open(quantity):
        return
    identity = [sample.cells(column) for key in ("order", "line", "part") for column in table.all_columns(key)]
    places: dict[object, list[int]] = defaultdict(list)
    for place, cells in enumerate(zip(*identity, strict=True)):
        if None not in cells:
            places[cells].append(place)
    counts = sample.figures(quantity)
    lines = [each for each in places.values() if len(each) > 1 and len({counts[place] for place in each}) == 1]
    for column in table.unread() if lines else ():
        parts = sample.figures(column)
        if is_most((sum(parts[place] or 0 for place in each) == counts[each[0]] for each in places.values()), 0.9):
            quantity.meaning = None
            table.assign(column, "quantity")
            table.guess_column(
                column, "quantity", _("Over the deliveries of a line, it adds up to the line's quantity.")
            )
            return


def _make_total(table: Table, column: FileColumn, key: str) -> None:
    table.assign(column, key)
    table.guess_column(column, key, _("It grows with the quantity."))


def _name_weight(table: Table) -> None:
    """For a file whose weights do not say whether they include gating and risers."""
    unit, unnamed = table.column("unit_weight"), table.column("unnamed_weight")
    if unit and table.sample.filled(unit):
        table.assign(unit, "net_kg")
        table.guess_column(unit, "net_kg", _("An ERP's unit weight is usually that of the finished casting."))
    elif unnamed and table.sample.filled(unnamed):
        table.ask_column(unnamed, [*LINE_TOTALS, *LINE_TOTALS.values()])
    elif (total := table.column("line_weight")) and table.sample.filled(total):
        table.ask_column(total, list(LINE_TOTALS.values()))


def _kilograms(table: Table, column: FileColumn) -> list[float | None]:
    found = column.meaning or column.helper
    factor = float(KILOGRAMS.get(found.unit, 1)) if found else 1
    return [value and value * factor for value in table.sample.figures(column)]


def _is_total_of(table: Table, total: FileColumn, unit: FileColumn) -> bool:
    for key in ("quantity", "open_quantity"):
        rows = zip(
            _kilograms(table, total), _kilograms(table, unit), table.sample.figures(table.column(key)), strict=True
        )
        if is_most(
            (
                abs(each * count - whole) <= 0.01 * whole
                for whole, each, count in rows
                if whole and each and count and count > 1
            ),
            0.7,
        ):
            return True
    return False


def _grows_with_quantity(table: Table, column: FileColumn) -> bool:
    """True if, wherever a part comes in two quantities, the figure is in proportion to them."""
    part = table.column("part")
    if part is None:
        return False
    by_part: dict[object, dict[float, float]] = defaultdict(dict)
    rows = zip(
        table.sample.cells(part),
        table.sample.figures(table.column("quantity")),
        table.sample.figures(column),
        strict=True,
    )
    for code, count, value in rows:
        if code is not None and count and value and count > 0 and value > 0:
            by_part[code][count] = value / count
    # Quantities that lie close together show nothing.
    varied = [each for each in by_part.values() if max(each) > 1.1 * min(each)]
    return is_most((max(each.values()) <= 1.002 * min(each.values()) for each in varied), 0.8)


def _compare_poured_with_net(table: Table) -> None:
    """Only if one of them is the line's can they differ by as much as the quantity."""
    poured, net = table.column("poured_kg"), table.column("net_kg")
    if not poured or not net:
        return
    figures = zip(
        _kilograms(table, net), _kilograms(table, poured), table.sample.figures(table.column("quantity")), strict=True
    )
    rows = [
        (finished / metal, count) for finished, metal, count in figures if finished and metal and count and count > 0
    ]
    if len({count for _share, count in rows}) < 2 or is_most(
        (_LEAST_YIELD <= share <= 1 for share, _count in rows), 0.7
    ):
        return
    for column, key, power in ((poured, "line_poured_kg", 1), (net, "line_net_kg", -1)):
        if table.is_open(column) and all(_LEAST_YIELD <= share * count**power <= 1.01 for share, count in rows):
            _make_total(table, column, key)
            return
