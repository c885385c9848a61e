"""Settles the decimal mark and the order of day and month from the whole file, or asks.

A column's own cells come first, then the other columns that are read, then hints elsewhere in the file. The user's
answer decides only what the file leaves open.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.utils.formats import date_format
from django.utils.translation import gettext as _

from orders.sheets import dates, numbers
from orders.sheets.cells import Cell, Row, as_text, excerpt
from orders.sheets.columns import NUMERIC, Kind
from orders.sheets.faults import Question
from orders.sheets.layout import Layout
from orders.sheets.matching import FileColumn
from orders.sheets.words import folded

DECIMAL, DATES = "decimal", "dates"
LOCALES = {
    "pt-BR": {DECIMAL: numbers.COMMA, DATES: dates.DAY_FIRST},
    "en-US": {DECIMAL: numbers.POINT, DATES: dates.MONTH_FIRST},
    "en-GB": {DECIMAL: numbers.POINT, DATES: dates.DAY_FIRST},
}
_HINT_ROWS = 1_000
_CURRENCY_MARKS = {"brl": numbers.COMMA, "usd": numbers.POINT, "gbp": numbers.POINT, "": numbers.POINT}

Readings = Callable[[Cell], Mapping[str, Any]]


class Example(NamedTuple):
    row: int
    text: str


class Convention(NamedTuple):
    """How one column is written, and the cell that shows it. `way` is None while that is still a question."""

    way: str | None = None
    witness: Example | None = None


@dataclass
class _Evidence:
    votes: Counter[str] = field(default_factory=Counter)
    witnesses: dict[str, Example] = field(default_factory=dict)
    doubt: Example | None = None  # the first cell that reads differently in the two ways


def settle(
    layout: Layout, columns: list[FileColumn], rows: list[Row], answers: Mapping[str, str]
) -> tuple[dict[int, Convention], list[Question]]:
    """The convention of each column of numbers or dates, by its index, and what had to be asked."""
    kinds = {column.index: column.meaning.column.kind for column in columns if column.meaning}
    topics: list[tuple[str, Iterable[Kind], Readings, Iterator[set[str]], Callable[[Example], Question]]] = [
        (DECIMAL, NUMERIC, numbers.readings, _decimal_hints(layout, columns, rows), _decimal_question),
        (DATES, [Kind.DATE], dates.readings, _date_hints(layout, columns, rows), _date_question),
    ]
    conventions: dict[int, Convention] = {}
    questions = []
    for key, wanted, read, hints, ask in topics:
        evidence = {index: _gather(rows, index, read, kind) for index, kind in kinds.items() if kind in wanted}
        shown = {way: witness for found in evidence.values() for way, witness in found.witnesses.items()}
        fallback = Convention(*next(iter(shown.items()))) if len(shown) == 1 else Convention()
        doubt = next((found.doubt for found in evidence.values() if found.doubt and not found.votes), None)
        if doubt and fallback.way is None:
            question = ask(doubt)
            answer = answers.get(key) if answers.get(key) in question.options else None
            hinted = set() if shown else next(filter(None, hints), set())
            if len(hinted) == 1 and answer is None:
                fallback = Convention(hinted.pop())
            else:
                fallback = Convention(answer)
                questions.append(Question(key, question.text, question.options, answer))
        for index, found in evidence.items():
            way = max(found.votes, key=found.votes.__getitem__, default=None)
            conventions[index] = Convention(way, found.witnesses[way]) if way else fallback
    return conventions, questions


def _gather(rows: list[Row], index: int, read: Readings, kind: Kind | None = None) -> _Evidence:
    evidence = _Evidence()
    for row in rows:
        cell = row.at(index)
        found = read(cell) if cell is not None and (isinstance(cell, str) or kind is Kind.DATE) else {}
        if len(found) == 1:
            [(way, value)] = found.items()
            if kind is not Kind.WHOLE or value == int(value):  # 2.5 pieces is a slip, and shows nothing
                evidence.votes[way] += 1
                evidence.witnesses.setdefault(way, Example(row.number, as_text(cell)))
        elif evidence.doubt is None and len(set(found.values())) > 1:
            evidence.doubt = Example(row.number, as_text(cell))
    return evidence


def _decimal_hints(layout: Layout, columns: list[FileColumn], rows: list[Row]) -> Iterator[set[str]]:
    """Weaker signs of the decimal mark, the surest first."""
    read = {column.index: column.meaning.column for column in columns if column.meaning}
    counts = [[row.at(index) for row in rows] for index, column in read.items() if column.kind is Kind.WHOLE]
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
    # Commas between the fields, none in the numbers, and the manual's own headers: a program wrote this.
    is_plain = all(folded(column.header) == folded(column.meaning.target) for column in columns if column.meaning)
    if layout.grid.separator == "," and is_plain and not any("," in as_text(cell) for cell in cells):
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


def _date_hints(layout: Layout, columns: list[FileColumn], rows: list[Row]) -> Iterator[set[str]]:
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


def _decimal_question(doubt: Example) -> Question:
    found = numbers.readings(doubt.text)
    labels = {numbers.COMMA: _("Decimal comma: it is %(number)s"), numbers.POINT: _("Decimal point: it is %(number)s")}
    return Question(
        DECIMAL,
        _("Nothing in the file shows its decimal mark. Is “%(text)s” (row %(row)d) thousands, or a fraction?")
        % {"text": excerpt(doubt.text), "row": doubt.row},
        {mark: label % {"number": f"{found[mark].normalize():f}".replace(".", mark)} for mark, label in labels.items()},
    )


def _date_question(doubt: Example) -> Question:
    found = dates.readings(doubt.text)
    labels = {dates.DAY_FIRST: _("Day first: %(date)s"), dates.MONTH_FIRST: _("Month first: %(date)s")}
    return Question(
        DATES,
        _("The date “%(text)s” (row %(row)d) is ambiguous: nothing in the file shows whether day or month comes first.")
        % {"text": excerpt(doubt.text), "row": doubt.row},
        {order: label % {"date": date_format(found[order], "j F Y")} for order, label in labels.items()},
    )
