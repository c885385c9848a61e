"""The specification of a table: its columns, what they hold, and what people call them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any

from orders.spreadsheets.core.words import folded, listed


class ValueType(Enum):
    TEXT = auto()
    CODE = auto()  # text that a spreadsheet may have taken for a number
    CHOICE = auto()
    BOOLEAN = auto()
    DATE = auto()
    WHOLE = auto()
    NUMBER = auto()
    WEIGHT = auto()  # read in any unit, given in kg
    MONEY = auto()
    PERCENT = auto()
    MINUTES = auto()


NUMERIC = frozenset(
    {ValueType.WHOLE, ValueType.NUMBER, ValueType.WEIGHT, ValueType.MONEY, ValueType.PERCENT, ValueType.MINUTES}
)


@dataclass(frozen=True, eq=False)
class Column:
    key: str
    label: Any  # text, or a lazy translation
    kind: ValueType = ValueType.TEXT
    required: bool = False
    # Other headers: one list separated by commas for each rank, the surest first. The key ranks first unless listed.
    names: tuple[str, ...] = ()
    # Headers that usually mean something else, taken only when no other header gives this column.
    last_resort: str = ""
    keywords: str = ""  # an unknown header with one of these words is asked about
    minimum: float | None = None
    maximum: float | None = None
    # For a choice: each value's label, and the words (separated by commas) that mean it.
    choices: Mapping[str, tuple[Any, str]] = field(default_factory=dict)
    # With a prefix, each header `prefix:name` fills one entry of a dictionary under the key.
    prefix: str = ""
    is_balance: bool = False  # a dash, or a figure below 0, means that nothing is left

    @cached_property
    def choice_words(self) -> dict[str, str]:
        """The choice that each word means, by the word's folded form."""
        return {folded(word): key for key, (_label, words) in self.choices.items() for word in (key, *listed(words))}


@dataclass(frozen=True)
class Specification:
    columns: tuple[Column, ...]
    identity: tuple[str, ...] = ()  # two rows that fill all of these may not agree in all of them
    # Columns that are not stored, but change or check what is: a unit, an amount. Only an order book has them.
    helpers: tuple[Column, ...] = ()
    line_qualifiers: str = ""  # beside a header, they say that it belongs to the line and not to its order

    @property
    def is_order_book(self) -> bool:
        return bool(self.helpers)

    def __getitem__(self, key: str) -> Column:
        return self._by_key[key]

    @cached_property
    def _by_key(self) -> dict[str, Column]:
        return {column.key: column for column in self.columns + self.helpers}

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def required(self) -> list[Column]:
        return [column for column in self.columns if column.required]

    def column_for(self, target: str) -> Column | None:
        """The column that a key, or a `prefix:entry`, belongs to."""
        prefix, _colon, entry = target.partition(":")
        for column in self.columns + self.helpers:
            if (prefix == column.prefix and entry) if column.prefix else target == column.key:
                return column
        return None
