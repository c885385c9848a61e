"""Numbers, money and dates as the reader's language writes them."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache, lru_cache
from typing import Any

from babel import Locale, dates, numbers
from django.utils import timezone
from django.utils.translation import get_language

MISSING = "–"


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
