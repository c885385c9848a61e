"""Infers the decimal mark and the order of day and month from the whole file, or asks.

The cells that are read come first, and those that contradict the majority become faults. Where no cell shows the
convention, the user's answer decides, or else `hints` from elsewhere in the file.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from orders.formats import long_day
from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Row, as_text, excerpt
from orders.spreadsheets.core.columns import NUMERIC, ValueType
from orders.spreadsheets.core.faults import Question
from orders.spreadsheets.recognition import hints
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn

DECIMAL, DATES = "decimal", "dates"
LOCALES = {
    "pt-BR": {DECIMAL: numbers.COMMA, DATES: dates.DAY_FIRST},
    "en-US": {DECIMAL: numbers.POINT, DATES: dates.MONTH_FIRST},
    "en-GB": {DECIMAL: numbers.POINT, DATES: dates.DAY_FIRST},
}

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


@dataclass
class Inference:
    conventions: dict[int, Convention] = field(default_factory=dict)  # by the column's index
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mark: str | None = None  # the decimal mark of the file as a whole


def infer_conventions(
    layout: Layout, columns: list[FileColumn], rows: list[Row], answers: Mapping[str, str]
) -> Inference:
    kinds = {column.index: column.meaning.column.kind for column in columns if column.meaning}
    amounts = {index: _gather(rows, index, numbers.readings, kind) for index, kind in kinds.items() if kind in NUMERIC}
    days = {
        index: _gather(rows, index, dates.readings, kind) for index, kind in kinds.items() if kind is ValueType.DATE
    }
    inference = Inference()
    _infer_one(amounts, hints.decimal_hints(layout, columns, rows), _decimal_question, answers, inference)
    inference.mark = next((found.way for found in inference.conventions.values() if found.way), answers.get(DECIMAL))
    _infer_one(days, hints.date_hints(layout, columns, rows), _date_question, answers, inference)
    return inference


def _infer_one(
    evidence: Mapping[int, _Evidence],
    signs: Iterator[set[str]],
    ask: Callable[[Example], Question],
    answers: Mapping[str, str],
    inference: Inference,
) -> None:
    doubt = next((found.doubt for found in evidence.values() if found.doubt), None)
    if doubt is None:
        # No cell depends on it, so columns may differ, as those joined from two systems do.
        inference.conventions |= {index: _majority([found]) for index, found in evidence.items()}
        return
    question, convention = ask(doubt), _majority(evidence.values())
    answer = answers.get(question.key) if answers.get(question.key) in question.options else None
    if convention.way is None and answer is None and len(hinted := next(filter(None, signs), set())) == 1:
        convention = Convention(hinted.pop())
    if convention.way is None:
        convention = Convention(answer)
        inference.questions.append(replace(question, answer=answer))
    else:
        note = _("The rest of the file shows how to read “%(text)s” (row %(row)d). %(reading)s.")
        inference.notes.append(
            note % {"text": excerpt(doubt.text), "row": doubt.row, "reading": question.options[convention.way]}
        )
    inference.conventions |= dict.fromkeys(evidence, convention)


def _majority(evidence: Collection[_Evidence]) -> Convention:
    votes = sum((found.votes for found in evidence), Counter[str]())
    way = max(votes, key=votes.__getitem__, default="")
    return next((Convention(way, found.witnesses[way]) for found in evidence if way in found.witnesses), Convention())


def _gather(rows: list[Row], index: int, read: Readings, kind: ValueType) -> _Evidence:
    evidence = _Evidence()
    cells = [row.at(index) for row in rows]
    first_row = {cell: row.number for cell, row in zip(reversed(cells), reversed(rows), strict=True)}
    for cell, uses in Counter(cells).items():
        found = read(cell) if cell is not None and (isinstance(cell, str) or kind is ValueType.DATE) else {}
        if len(found) == 1:
            [(way, value)] = found.items()
            if kind is not ValueType.WHOLE or value == int(value):  # 2.5 pieces is a slip, and shows nothing
                evidence.votes[way] += uses
                evidence.witnesses.setdefault(way, Example(first_row[cell], as_text(cell)))
        elif evidence.doubt is None and len(set(found.values())) > 1:
            evidence.doubt = Example(first_row[cell], as_text(cell))
    return evidence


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
        {order: label % {"date": long_day(found[order])} for order, label in labels.items()},
    )
