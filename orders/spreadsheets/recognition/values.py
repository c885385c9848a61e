"""One column's cells to values: text, numbers in the column's own unit, ISO dates, booleans and choices."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date, tzinfo
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Formatted, Grid, Unreadable, as_text, excerpt
from orders.spreadsheets.core.columns import NUMERIC, ValueType
from orders.spreadsheets.core.faults import BadCellError, Cause, Question
from orders.spreadsheets.core.findings import LEAVE_OUT
from orders.spreadsheets.core.guard import ROUNDED_CODE, WHOLE_WITH_POINT, unguard
from orders.spreadsheets.core.units import KILOGRAMS, UNITS
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.recognition.conventions import Convention
from orders.spreadsheets.recognition.headers import Meaning

WORD = "word:"

BOOLEANS = dict.fromkeys(
    ["yes", "y", "true", "t", "1", "sim", "s", "verdadeiro", "v", "x", "si", "ja", "j", "wahr", "vero"], True
)
BOOLEANS |= dict.fromkeys(["no", "n", "false", "f", "0", "nao", "falso", "nein", "falsch"], False)
_DASH = re.compile(r"(?:R?\$|€|£)?\s*[-–—]+")
_NO_DATE = re.compile(r"[0\s/.:-]+|0?1/0?1/(?:1900|0001)|1900-01-0[01]|0001-01-01|1899-12-3[01]|30/12/1899")
_LARGEST = 10**12
_EXACT_DIGITS = 10**15
_MAX_QUESTIONS = 20


class UnansweredError(Exception):
    """The cell's value waits for the answer to a question."""


class LeftOutError(Exception):
    """The user asked to leave out the rows with this word."""


class ColumnReader:
    def __init__(
        self,
        meaning: Meaning,
        cells: list[Cell],
        grid: Grid,
        convention: Convention,
        answers: Mapping[str, str],
        time_zone: tzinfo | None = None,
    ) -> None:
        self.time_zone = time_zone
        self.column, self.unit = meaning.column, meaning.unit
        self.row_number = 0
        self.grid, self.convention, self.answers = grid, convention, answers
        self.questions: dict[str, Question] = {}
        kind = self.column.kind
        labels = {folded(str(label)): value for value, (label, _words) in self.column.choices.items()}
        self._words = labels | self.column.choice_words
        # A format such as 0.000 is part of a code, unless it merely dresses a column of whole numbers.
        self._keeps_places = kind is ValueType.CODE and any(
            isinstance(cell, Formatted) and not cell.value.is_integer() for cell in cells
        )
        texts = [cell for cell in cells if isinstance(cell, str)]
        # A program that took a column of codes for numbers writes every one of them as 1234.0.
        self._drops_point = (
            kind is ValueType.CODE and bool(grid.separator) and all(map(WHOLE_WITH_POINT.fullmatch, texts))
        )
        currencies = Counter(
            numbers.parse(cell).currency
            for cell in cells
            if kind is ValueType.MONEY and isinstance(cell, str | Formatted)
        )
        self._currency = next((code for code, _count in currencies.most_common() if code), None)
        readers: dict[ValueType, Callable[[Cell], Any]] = dict.fromkeys(NUMERIC, self._number)
        readers |= {
            ValueType.DATE: self._date,
            ValueType.BOOLEAN: self._boolean,
            ValueType.CHOICE: self._choice,
            ValueType.CODE: self._code,
        }
        self._read = readers.get(kind, self._text)
        self._known: dict[str, Any] = {}  # a column repeats few texts many times

    def read(self, cell: Cell, row_number: int) -> Any:
        """The cell's value, or None if it is empty."""
        if isinstance(cell, str) and cell in self._known:
            return self._known[cell]
        self.row_number = row_number
        if isinstance(cell, Unreadable):
            raise BadCellError(cell.reason)
        value = None if cell is None else self._read(cell)
        if value is None and self.column.required:
            raise BadCellError(_("The cell is empty, and every row needs it."), Cause.EMPTY)
        if isinstance(cell, str):
            self._known[cell] = value
        return value

    def _text(self, cell: Cell) -> str:
        return unguard(as_text(cell)) if self.grid.separator else as_text(cell)

    def _code(self, cell: Cell) -> str:
        if isinstance(cell, date):
            raise _bad(_("The spreadsheet turned this code into the date %(text)s. Format the column as text."), cell)
        number = cell.value if isinstance(cell, Formatted) else cell
        is_rounded = isinstance(number, float) and abs(number) >= _EXACT_DIGITS
        if is_rounded or (self.grid.separator and ROUNDED_CODE.fullmatch(as_text(cell))):
            raise _bad(_("The spreadsheet rounded this code to %(text)s. Format the column as text."), cell)
        if (
            self._keeps_places
            and isinstance(cell, Formatted)
            and cell.places
            and round(cell.value, cell.places) == cell.value
        ):
            return f"{cell.value:.{cell.places}f}"
        return as_text(cell).removesuffix(".0") if self._drops_point else self._text(cell)

    def _boolean(self, cell: Cell) -> bool | None:
        if _is_placeholder(cell):
            return None
        word = folded(re.sub(r"[.,]0+$", "", as_text(cell)))
        if word not in BOOLEANS:
            raise _bad(_("“%(text)s” is neither yes nor no."), cell, Cause.UNKNOWN_WORD)
        return BOOLEANS[word]

    def _choice(self, cell: Cell) -> str | None:
        if _is_placeholder(cell):
            return None
        word = folded(as_text(cell))
        key = word_key(self.column.key, as_text(cell))
        if word in self._words and key not in self.answers:
            return self._words[word]
        if key not in self.questions:
            self._ask_meaning(key, cell)
        answer = self.questions[key].answer
        if answer is None:
            raise UnansweredError
        if answer == LEAVE_OUT:
            raise LeftOutError
        return answer

    def _ask_meaning(self, key: str, cell: Cell) -> None:
        options = {value: str(label) for value, (label, _words) in self.column.choices.items()}
        if len(self.questions) >= _MAX_QUESTIONS:
            raise _bad(
                _("“%(text)s” is not one of: %(choices)s."), cell, Cause.UNKNOWN_WORD, choices=", ".join(options)
            )
        options[LEAVE_OUT] = _("Leave these rows out")
        text = _("What does “%(text)s” (row %(row)d) mean in the column %(key)s?") % {
            "text": excerpt(cell),
            "row": self.row_number,
            "key": self.column.key,
        }
        answer = self.answers.get(key)
        self.questions[key] = Question(key, text, options, answer if answer in options else None, lasting=True)

    def _date(self, cell: Cell) -> str | None:
        found = dates.readings(cell, self.grid.epoch_1904)
        if not found:
            if not self.column.required and (_is_placeholder(cell) or _NO_DATE.fullmatch(as_text(cell))):
                return None
            raise _bad(
                _("“%(text)s” is not a date. Write it with day, month and year, such as 2027-01-31."),
                cell,
                Cause.NOT_A_DATE,
            )
        day = self._by_convention(found, cell)
        if self.time_zone and isinstance(cell, str):
            day = dates.day_in_zone(cell, day, self.time_zone)
        return str(day.isoformat())

    def _number(self, cell: Cell) -> int | float | None:
        number = numbers.parse(cell)
        if not number.readings:
            if _is_placeholder(cell) and not self.column.required:
                return 0 if self.column.is_balance and _DASH.fullmatch(as_text(cell)) else None
            raise _bad(_("“%(text)s” is not a number."), cell, Cause.NOT_A_NUMBER)
        factor = self._factor(number, cell)
        if self.column.kind is ValueType.WHOLE and all(value != int(value) for value in number.readings.values()):
            raise _bad(_("“%(text)s” is not a whole number."), cell, Cause.NOT_WHOLE)
        value = self._by_convention(number.readings, cell) * factor
        value = max(value, Decimal(0)) if self.column.is_balance else value
        self._check_range(value, cell)
        value = round(value, 9)
        if self.column.kind is ValueType.WHOLE and value != int(value):
            raise _bad(_("“%(text)s” is not a whole number."), cell, Cause.NOT_WHOLE)
        return int(value) if self.column.kind is ValueType.WHOLE else float(value)

    def _factor(self, number: numbers.Number, cell: Cell) -> Decimal:
        """What the cell's unit, or else the header's, is worth in the column's own."""
        kind, units = self.column.kind, UNITS.get(self.column.kind, {})
        is_dollar = number.currency == ""
        if (number.currency and self._currency and number.currency != self._currency) or (
            is_dollar and self._currency in ("eur", "gbp")
        ):
            raise _bad(_("“%(text)s” is in another currency than the rest of the column."), cell, Cause.CURRENCY)
        is_formatted = isinstance(cell, Formatted)
        is_weight = number.unit in KILOGRAMS and kind is ValueType.WHOLE
        is_decoration = is_formatted and number.unit not in ("%", "days") and not is_weight
        fits = (
            not number.unit or number.unit in units or is_decoration or (number.unit, kind) == ("%", ValueType.PERCENT)
        )
        if not fits or (
            number.currency is not None and not is_formatted and kind not in (ValueType.MONEY, ValueType.NUMBER)
        ):
            raise _bad(_("“%(text)s” is in a unit that does not suit this column."), cell, Cause.UNIT)
        return units.get(number.unit) or units.get(self.unit) or Decimal(1)

    def _check_range(self, value: Decimal, cell: Cell) -> None:
        least = -_LARGEST if self.column.minimum is None else self.column.minimum
        most = _LARGEST if self.column.maximum is None else self.column.maximum
        if float(value) < least:
            raise _bad(
                _("“%(text)s” is too small: the least allowed is %(limit)s."),
                cell,
                Cause.OUT_OF_RANGE,
                limit=f"{least:.15g}",
            )
        if float(value) > most:
            raise _bad(
                _("“%(text)s” is too large: the most allowed is %(limit)s."),
                cell,
                Cause.OUT_OF_RANGE,
                limit=f"{most:.15g}",
            )

    def _by_convention(self, found: Mapping[str, Any], cell: Cell) -> Any:
        way, witness = self.convention
        if way and way in found:
            return found[way]
        if witness:
            message = _("“%(text)s” is not written like “%(other)s” in row %(row)d. Use one form in the whole file.")
            raise _bad(message, cell, Cause.MIXED_FORMS, other=excerpt(witness.text), row=witness.row)
        values = set(found.values())
        if len(values) > 1:
            raise UnansweredError
        return values.pop()


def word_key(column_key: str, word: str) -> str:
    """The key of the question about what a word means."""
    return f"{WORD}{column_key}:{folded(word) or excerpt(word)}"


def _bad(message: str, cell: Cell, cause: Cause = Cause.DAMAGED_CELL, **fields: object) -> BadCellError:
    return BadCellError(message % {"text": excerpt(cell), **fields}, cause)


def _is_placeholder(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell in ("NULL", "null") or bool(_DASH.fullmatch(cell)))
