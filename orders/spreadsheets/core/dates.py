"""Dates as people write them, read in each order of day and month that fits."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from orders.spreadsheets.core.cells import Cell, Formatted
from orders.spreadsheets.core.words import words_of

DAY_FIRST, MONTH_FIRST = "day", "month"

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {"sept": 9} | {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta sabado domingo"
_FILLERS = {"de", "of", "the", "feira", "st", "nd", "rd", "th", "o", "at", "as", "tues", "thur", "thurs"}
_FILLERS |= {spelling for name in _WEEKDAYS.split() for spelling in (name, name[:3])}
_TIME = re.compile(
    r"(?:(?<=\d)t|[\s,]+(?:- )?|(?<=\d{4}):)(?:(?:[01]?\d|2[0-4])(?::[0-5]\d|h(?:[0-5]\d)?)(?::[0-5]\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]\.?m\.?|h|hs|min)?|\d\d?\s*[ap]m)\s*(?:z|utc|gmt|brt|[ecmp][sd]t)?\s*(?:[-+]\d\d(?::?\d\d)?)?"
    r"(?=$| \d{4}$)"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_IN_TEXT = re.compile(r"(?<![\d./-])\d\d?([/.-])\d\d?\1\d{4}(?![\d/-])")
_FIRST_YEAR, _LAST_YEAR = 1970, 2199
_SERIALS = (30_000, 80_000)  # 1982 to 2119: a smaller number is a count of days or a slip, not a date
_LONGEST = 80


def from_serial(days: float, epoch_1904: bool) -> date:
    # Half a second is added so that 23:59:59.9999, a rounding of midnight, falls on the day that is displayed.
    return (date(1904, 1, 1) if epoch_1904 else date(1899, 12, 30)) + timedelta(days=math.floor(days + 0.5 / 86_400))


def looks_like_date(cell: Cell) -> bool:
    return bool(readings(cell))


def readings(cell: Cell, epoch_1904: bool = False) -> dict[str, date]:
    """The date under each order that gives one. A date that shows its order is the same under both."""
    if isinstance(cell, Formatted):
        cell = cell.value
    if isinstance(cell, date):
        return _either(cell.year, cell.month, cell.day)
    if isinstance(cell, float):
        cell = f"{cell:.15g}"
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return {}
    return _parse_text(cell, epoch_1904)


def dates_within(text: str) -> list[str]:
    return [found[0] for found in _IN_TEXT.finditer(text[:500])]


@lru_cache(maxsize=16_384)
def _parse_text(text: str, epoch_1904: bool) -> dict[str, date]:
    text = unicodedata.normalize("NFKC", text).lower()
    if _SERIAL.fullmatch(text):
        days = float(text.replace(",", "."))
        return readings(from_serial(days, epoch_1904)) if _SERIALS[0] <= days <= _SERIALS[1] else {}
    words = [
        piece
        for word in words_of(_TIME.sub("", text))
        for piece in re.findall(r"\d+|\D+", word)
        if piece not in _FILLERS
    ]
    if len(words) == 1 and re.fullmatch(r"\d{8}", digits := words[0]):
        return _numeric(digits[:4], digits[4:6], digits[6:]) or _numeric(digits[:2], digits[2:4], digits[4:])
    figures = [word for word in words if word.isdecimal()]
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    if len(words) == len(figures) == 3:
        return _numeric(*figures)
    if len(words) == 3 and len(figures) == 2 and months:
        day, year = reversed(figures) if len(figures[0]) == 4 else figures
        return _either(_year(year), months[0], int(day)) if len(day) <= 2 else {}
    return {}


def _numeric(first: str, second: str, third: str) -> dict[str, date]:
    if len(second) > 2 or min(len(first), len(third)) > 2:
        return {}
    if len(first) == 4:
        return _either(int(first), int(second), int(third))
    if len(first) > 2:
        return {}
    orders = {DAY_FIRST: (second, first), MONTH_FIRST: (first, second)}
    found = {order: _date(_year(third), int(month), int(day)) for order, (month, day) in orders.items()}
    return {order: day for order, day in found.items() if day}


def _year(digits: str) -> int:
    return {2: 2000 + int(digits), 4: int(digits)}.get(len(digits), 0)


def _date(year: int, month: int, day: int) -> date | None:
    if _FIRST_YEAR <= year <= _LAST_YEAR:
        with suppress(ValueError):
            return date(year, month, day)
    return None


def _either(year: int, month: int, day: int) -> dict[str, date]:
    found = _date(year, month, day)
    return {DAY_FIRST: found, MONTH_FIRST: found} if found else {}
