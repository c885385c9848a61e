"""Finds the columns that are not stored, but change or check those that are: units, amounts, what was delivered."""

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.book.units import is_price_basis, is_unit_of_measure, weight_unit
from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.cells import as_text
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.units import CURRENCIES, KILOGRAMS
from orders.spreadsheets.core.words import folded, listed, words_of
from orders.spreadsheets.recognition.headers import LAST_RESORT, PER, Meaning
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.sample import is_most

_COUNTS = ("delivered_quantity", "invoiced_quantity", "cancelled_quantity")
_PLACES = {"to", "mt", "ct", "pr", "st"}  # states as much as units
_REPEATABLE = ("cancelled_flag", "hold_flag", "closed_flag", "open_flag", "discount", "tax")


def meanings(table: Table, column: FileColumn) -> list[Meaning]:
    helpers = table.vocabulary.helpers
    return helpers.guess(column.header) if helpers else []


def _has_meaning(table: Table, column: FileColumn, key: str) -> bool:
    return any(meaning.target == key for meaning in meanings(table, column))


def find_unit_columns(table: Table) -> None:
    """Before the names are matched, since "Price Unit" over 1 and 100 is no price. Units are known under any header."""
    named = {column.index: table.vocabulary.guess(column.header) for column in table.columns}
    prices = [index for index, found in named.items() if any(meaning.target == "unit_price" for meaning in found)]
    for column in table.unread():
        texts = table.sample.texts(column)
        if not texts:
            continue
        is_free = all(meaning.rank == LAST_RESORT for meaning in named[column.index])
        if _has_meaning(table, column, "price_basis") and all(map(is_price_basis, texts)):
            if is_free or prices != [column.index]:
                table.assign(column, "price_basis")
        elif _has_meaning(table, column, "weight_unit") and not table.sample.suits(column, ValueType.WEIGHT):
            table.assign(column, "weight_unit")
        elif is_free and (_has_meaning(table, column, "price_currency") or all(map(numbers.currency_of, texts))):
            table.assign(column, "price_currency")
        elif table.sample.suits(column, ValueType.NUMBER):
            continue
        elif (_has_meaning(table, column, "unit_of_measure") and any(map(is_unit_of_measure, texts))) or (
            is_free
            and all(map(is_unit_of_measure, texts))
            and max(map(len, texts)) > 1
            and not set(map(folded, texts)) <= _PLACES
        ):
            table.assign(column, "unit_of_measure")


def find_helpers(table: Table) -> None:
    options = [(meaning, column) for column in table.unread() for meaning in meanings(table, column)]
    for meaning, column in sorted(options, key=lambda option: (not option[0].is_of_line, option[0].rank)):
        is_free = not column.target and (meaning.target in _REPEATABLE or not table.column(meaning.target))
        if is_free and _suits(table, column, meaning) and not is_only_reported(table, column):
            column.helper = meaning
    for column in table.unread():
        if not table.column("unit_price") and not table.column("price_by_weight"):
            _find_price_by_weight(table, column)
    for column in table.all_columns("unit_of_measure"):
        if table.is_open(column):
            _place_unit(table, column)


def is_only_reported(table: Table, column: FileColumn) -> bool:
    """Fornada's own export adds its counts for information."""
    return column.header == "delivered" and any(other.header == "in_progress" for other in table.columns)


def _suits(table: Table, column: FileColumn, meaning: Meaning) -> bool:
    kind, cells = meaning.column.kind, table.sample.filled(column)
    if kind is ValueType.TEXT:
        return False  # `find_unit_columns` has judged them
    if kind is ValueType.BOOLEAN:
        is_count = table.sample.suits(column, ValueType.NUMBER) and any(
            found.target in _COUNTS for found in meanings(table, column)
        )
        return not is_count
    if meaning.target in _COUNTS:
        return table.sample.suits(column, kind) and not holds_money(table, column)
    return not cells or table.sample.suits(column, kind)


def counts_pieces(table: Table, column: FileColumn) -> bool:
    """True for whole numbers that are seldom more than the quantity."""
    pairs = zip(table.sample.figures(column), table.sample.figures(table.column("quantity")), strict=True)
    return is_most((count.is_integer() and count <= most for count, most in pairs if count is not None and most), 0.7)


def holds_money(table: Table, column: FileColumn) -> bool:
    sample = table.sample
    if any(numbers.parse(cell).currency is not None for cell in sample.filled(column) if isinstance(cell, str)):
        return True
    figures = [sample.figures(each) for each in (column, table.column("quantity"), table.column("unit_price"))]
    if not any(figures[2]):
        figures[2] = [
            amount / count if amount and count else None
            for each in table.columns
            if each is not column and _has_meaning(table, each, "line_amount")
            for amount, count in zip(sample.figures(each), figures[1], strict=True)
        ][: len(sample.rows)] or figures[2]
    return is_most(
        (value > count or not value.is_integer())
        and 1 <= round(value / price) <= count
        and abs(value / price - round(value / price)) < 0.005
        for value, count, price in zip(*figures, strict=True)
        if value and count and price and abs(value / price) < 1e12
    )


def _find_price_by_weight(table: Table, column: FileColumn) -> None:
    words = words_of(column.header)
    unit = next((word for word in words if word in KILOGRAMS), "")
    rest = " ".join(word for word in words if word != unit and word not in PER and word not in CURRENCIES)
    is_price = any(meaning.target == "unit_price" for meaning in table.vocabulary.guess(rest))
    if unit and (is_price or (not rest and any(sign in column.header for sign in "$€£"))):
        table.assign(column, "price_by_weight")


def _place_unit(table: Table, column: FileColumn) -> None:
    """A unit that does not say what it measures belongs to the figure just before it."""
    before = next((other for other in table.columns if other.index == column.index - 1), None)
    found = before and (before.meaning or before.helper)
    texts = [as_text(cell) for cell in table.sample.filled(column)]
    is_named_so = not set(listed(table.specification["unnamed_weight"].keywords)).isdisjoint(words_of(column.header))
    if (is_named_so or (found and found.column.kind is ValueType.WEIGHT)) and all(map(weight_unit, texts)):
        table.assign(column, "weight_unit")
    elif found and found.target in ("unit_price", "price_basis") and len(table.all_columns("unit_of_measure")) > 1:
        table.assign(column, "price_basis")
