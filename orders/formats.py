"""Numbers, weights, money and dates as the reader's language writes them."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any

from babel import Locale, dates, numbers
from django.utils import timezone
from django.utils.translation import get_language

MISSING = "–"
KG_PER_UNIT = {"kg": 1.0, "lb": 0.45359237}
MONEY_FIELDS = ("_cost", "_price", "economy", "price_per_kg", "cost_per_kg")

_weight_unit: ContextVar[str] = ContextVar("weight_unit", default="kg")


@cache
def _locale_of(language: str) -> Locale:
    return Locale.parse("pt_BR" if language.startswith("pt") else "en_GB")


def locale() -> Locale:
    return _locale_of(get_language() or "en")


def number(value: Any, decimals: int = 0) -> str:
    """With at most this many decimals."""
    if value is None or value == "":
        return MISSING
    return _figure(round(value, decimals) + 0, "#,##0.######", None, locale())


def money(value: Any, currency: str) -> str:
    """In whole units, but for small amounts such as a price per kg."""
    if value is None or value == "":
        return MISSING
    decimals = 2 if 0 < abs(value) < 100 and value != round(value) else 0
    pattern = ("¤\u00a0" if locale().language == "pt" else "¤") + ("#,##0.00" if decimals else "#,##0")
    return _figure(round(value, decimals) + 0, pattern, currency, locale())


def in_currency(label: object, currency: str) -> str:
    """The heading of a column or box of money, such as "Revenue (BRL)"."""
    return f"{label} ({currency})"


@contextmanager
def weights_in(unit: str) -> Iterator[None]:
    """Show weights in "kg" or "lb". A plant's pages use the plant's unit, and everything else uses kg."""
    token = _weight_unit.set(unit)
    try:
        yield
    finally:
        _weight_unit.reset(token)


def weight_unit() -> str:
    return _weight_unit.get()


def in_weight_unit(label: object) -> str:
    """The heading of a column of weights, such as "Metal (kg)"."""
    return f"{label} ({weight_unit()})"


def weight_value(kg: float, *, up: bool = False) -> float:
    """In the unit shown: whole from 100, and to three digits below that.

    Round `up` a weight that is over a limit, so that it never reads the same as the limit.
    """
    value = kg / KG_PER_UNIT[weight_unit()]
    decimals = min(6, max(0, 2 - math.floor(math.log10(abs(value))))) if value else 0
    return math.ceil(round(value * 10**decimals, 6)) / 10**decimals if up else round(value, decimals)


def weight_number(kg: float | None, *, up: bool = False) -> str:
    """Without the unit, for a cell whose heading names it, or for the first weight in "480 of 500 kg"."""
    return MISSING if kg is None or isinstance(kg, str) else number(weight_value(kg, up=up), 6)


def weight(kg: float | None, *, up: bool = False) -> str:
    """With the unit, such as "2,400 kg" or "27.6 lb"."""
    shown = weight_number(kg, up=up)
    return shown if shown == MISSING else f"{shown} {weight_unit()}"


def tonnes(value: float | None) -> str:
    """A total that is given in tonnes. A plant that shows pounds gets pounds."""
    if value is None:
        return MISSING
    return f"{number(value, 1)} t" if weight_unit() == "kg" else weight(1000 * value)


def field_label(name: str, label: object, currency: str = "") -> str:
    """The label of a stored field, which names the currency if the field is money."""
    return in_currency(label, currency) if currency and name.endswith(MONEY_FIELDS) else str(label)


def field_heading(name: str, label: object, currency: str = "") -> str:
    """The same for a column of `field_number`, whose weights are in the unit shown."""
    heading = field_label(name, label, currency)
    return heading.replace("(kg", f"({weight_unit()}") if _is_weight(name) else heading


def field_number(name: str, value: float | None) -> str:
    """A weight in kg keeps a decimal, so that a table shows 1,200.5 as it was typed."""
    if not _is_weight(name):
        return number(value, 4)
    return number(value, 1) if weight_unit() == "kg" and abs(value or 0) >= 100 else weight_number(value)


def _is_weight(name: str) -> bool:
    return name.endswith(("_kg", "_kg_per_hour")) and not name.endswith("_per_kg")


def percent(share: Any, decimals: int = 0) -> str:
    """`share` is a fraction: 0.25 is 25%."""
    return MISSING if share is None or share == "" else number(100 * share, decimals) + "%"


def first_few(names: Sequence[object], most: int) -> str:
    return ", ".join(map(str, names[:most])) + (", …" if names[most:] else "")


def day(value: date | str | None) -> str:
    return _day(value, "d MMM y", "dd/MM/y")


def long_day(value: date | str | None) -> str:
    return _day(value, "d MMMM y", "d 'de' MMMM 'de' y")


def short_day(value: date | str | None) -> str:
    return _day(value, "d MMM", "dd/MM")


def weekday(value: date | str | None) -> str:
    return _day(value, "EEE d MMM", "EEE dd/MM")


def moment(value: datetime | None) -> str:
    """In the plant's time zone, on a plant's pages."""
    if not value:
        return MISSING
    local = timezone.localtime(value)
    return f"{day(local.date())} {local:%H:%M}"


def _day(value: date | str | None, english: str, portuguese: str) -> str:
    if not value:
        return MISSING
    parsed = date.fromisoformat(value) if isinstance(value, str) else value
    return _date(parsed, portuguese if locale().language == "pt" else english, locale())


# Babel is slow beside the rest of a table's cell, and a table repeats its figures and dates.
_pattern = cache(numbers.parse_pattern)
_date = lru_cache(maxsize=4096)(dates.format_date)


@lru_cache(maxsize=16_384, typed=True)
def _figure(value: Any, pattern: str, currency: str | None, language: Locale) -> str:
    return _pattern(pattern).apply(value, language, currency, currency_digits=False)
