"""Guesses the decimal mark and date order where no cell that is read shows them. The surest guess comes first."""

from collections.abc import Iterable, Iterator

from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, as_text
from orders.spreadsheets.core.columns import NUMERIC, ValueType
from orders.spreadsheets.core.words import words_of
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn

_HINT_ROWS = 1_000
_ENGLISH = {"qty", "quantity", "code", "name"}
_CURRENCY_MARKS = {"brl": numbers.COMMA, "usd": numbers.POINT, "gbp": numbers.POINT, "": numbers.POINT}


def decimal_hints(layout: Layout, columns: list[FileColumn], rows: list[Row]) -> Iterator[set[str]]:
    read = {column.index: column.meaning.column for column in columns if column.meaning}
    counts = [[row.at(index) for row in rows] for index, column in read.items() if column.kind is ValueType.WHOLE]
    yield {mark for cells in counts for mark in _marks_of_counts(cells)}
    # In a column that is not read, 1.5 may be a revision: only a currency or both marks together make it a number.
    others = (row.at(column.index) for row in rows[:_HINT_ROWS] for column in columns if not column.meaning)
    amounts = [(cell, numbers.parse(cell)) for cell in others if isinstance(cell, str)]
    yield {
        mark
        for cell, number in amounts
        if len(number.readings) == 1 and (number.currency is not None or "," in cell)
        for mark in number.readings
    }
    cells = [row.at(index) for row in rows for index, column in read.items() if column.kind in NUMERIC]
    currencies = {numbers.parse(cell).currency for cell in cells}
    yield {mark for currency, mark in _CURRENCY_MARKS.items() if currency in currencies}
    # Commas between the fields, none in the numbers, and headers in English.
    is_english = any(_ENGLISH.intersection(words_of(column.header)) for column in columns if column.meaning)
    if layout.grid.separator == "," and is_english and not any("," in as_text(cell) for cell in cells):
        yield {numbers.POINT}


def _marks_of_counts(cells: list[Cell]) -> set[str]:
    """Pieces are whole, so 1.250 is over a thousand. So is 1.000 beside a bare 5; alone, it may be one."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    has_bare = any(text.isdecimal() for text in texts)
    marks = set()
    for found in map(numbers.readings, texts):
        if len(set(found.values())) > 1 and (has_bare or min(found.values()) != int(min(found.values()))):
            marks.add(max(found, key=found.__getitem__))
    return marks


def date_hints(layout: Layout, columns: list[FileColumn], rows: list[Row]) -> Iterator[set[str]]:
    """Signs of the date order outside the columns that are read: a pattern in the header, other dates, the titles."""
    patterns = [column.meaning.unit for column in columns if column.meaning]
    yield {
        way
        for start, way in (("ddmm", dates.DAY_FIRST), ("mmdd", dates.MONTH_FIRST))
        for unit in patterns
        if unit.startswith(start)
    }
    others = [row.at(column.index) for row in rows[:_HINT_ROWS] for column in columns if not column.meaning]
    texts = [cell for cell in others if isinstance(cell, str)]
    yield _orders_shown(text for text in texts if text.count("/") == 2 or dates.dates_within(text))
    yield _orders_shown(
        text for row in layout.above for cell in row.filled() for text in dates.dates_within(as_text(cell))
    )


def _orders_shown(texts: Iterable[str]) -> set[str]:
    return {order for found in map(dates.readings, texts) if len(found) == 1 for order in found}
