"""Dates as people write them, read in each order of day and month that fits."""

import math
import re
import unicodedata
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from orders.spreadsheets.core.cells import Cell, Formatted, as_text
from orders.spreadsheets.core.words import folded, words_of

DAY_FIRST, MONTH_FIRST = "day", "month"

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_MONTHS = {"sept": 9, "sett": 9, "setiembre": 9, "mrz": 3, "maerz": 3, "janner": 1, "febr": 2} | {
    spelling: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), start=1)
    for spelling in (name, name[:3])
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta sabado domingo "
    "lunes martes miercoles jueves viernes montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica"
)
_FILLERS = {"de", "del", "of", "the", "feira", "st", "nd", "rd", "th", "o", "at", "as", "tues", "thur", "thurs", "den"}
_FILLERS |= {"mo", "di", "mi", "do", "fr", "sa", "so"}
_FILLERS |= {spelling for name in _WEEKDAYS.split() for spelling in (name, name[:3])} - _MONTHS.keys()
_TIME = re.compile(
    r"(?:(?<=\d)t|[\s,]+(?:- )?|(?<=\d{4}):)(?:(?:[01]?\d|2[0-4])(?::[0-5]\d|h(?:[0-5]\d)?)(?::[0-5]\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]\.?m\.?|h|hs|min)?|\d\d?\s*[ap]m)\s*(?:z|utc|gmt|brt|[ecmp][sd]t)?\s*(?:[-+]\d\d(?::?\d\d)?)?"
    r"(?=$| \d{4}$)"
)
WEEK_WORDS = frozenset(["w", "wk", "week", "cw", "ww", "kw", "woche", "s", "se", "sem", "semana", "sett", "settimana"])
_ZONED = re.compile(
    r"(\d{4}-\d\d-\d\d)[t ](\d\d:\d\d(?::\d\d)?)(?:[.,]\d+)? ?(?:z|utc|gmt|(?:utc|gmt)?([-+]\d\d(?::?\d\d)?))"
)
_IN_UTC = re.compile(r"(\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)(?: \d{4})?$")
_SHORT = re.compile(r"(\d\d)([-/.]?)(\d\d|[^\W\d]{3})\2(\d\d)(?: .*)?")
_FRIDAY = 5
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_IN_TEXT = re.compile(r"(?<![\d./-])\d\d?([/.-])\d\d?\1\d{4}(?![\d/-])")
_FIRST_YEAR, _LAST_YEAR = 1970, 2199
_SERIALS = (30_000, 80_000)  # 1982 to 2119: a smaller number is a count of days or a slip, not a date
_LONGEST = 80


def from_serial(days: float, epoch_1904: bool) -> date:
    # Half a second is added so that 23:59:59.9999, a rounding of midnight, falls on the day that is displayed.
    return (date(1904, 1, 1) if epoch_1904 else date(1899, 12, 30)) + timedelta(days=math.floor(days + 0.5 / 86_400))


def from_iso(text: str) -> date | str:
    """A workbook's own date. A moment that states its zone stays text, since its day depends on where it is read."""
    return text if _ZONED.fullmatch(text.lower()) else date.fromisoformat(text[:10])


def looks_like_date(cell: Cell) -> bool:
    if isinstance(cell, date):
        return _FIRST_YEAR <= cell.year <= _LAST_YEAR
    return bool(readings(cell)) or (isinstance(cell, str) and week_of(cell) is not None)


def day_in_zone(text: str, written: date, zone: tzinfo) -> date:
    """The day in `zone` of a moment that states its own zone. Any other text is the day that is written."""
    with suppress(ValueError):
        if found := _ZONED.fullmatch(text.lower()):
            return datetime.fromisoformat(f"{found[1]}T{found[2]}{found[3] or 'Z'}").astimezone(zone).date()
        if found := _IN_UTC.search(text.lower()):
            hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
            return datetime.combine(written, time(hour, int(found[2])), UTC).astimezone(zone).date()
    return written


def has_short_year(text: str) -> bool:
    return bool(_SHORT.fullmatch(text))


def with_year_first(text: str) -> date | None:
    """The date that 27-03-25 or 270325 is if its year comes first."""
    found = _SHORT.fullmatch(text)
    if found is None:
        return None
    month = int(found[3]) if found[3].isdecimal() else _MONTHS.get(folded(found[3]), 0)
    return _date(_year(found[1]), month, int(found[4]))


@lru_cache(maxsize=4_096)
def week_of(text: str, is_week: bool = False) -> tuple[int, int | None] | None:
    """The number and year of the week in "KW 12/27" or "2027-W12". With `is_week`, a bare "12" is one too."""
    words = [piece for word in words_of(text[:_LONGEST]) for piece in re.findall(r"\d+|\D+", word)]
    figures = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal() and word not in _FILLERS]
    if not WEEK_WORDS.issuperset(names) or not (names or is_week):
        return None
    if len(figures) == 1 and len(digits := figures[0]) == 6:
        figures = (
            [digits[:4], digits[4:]] if digits.startswith("20") and digits[2:4] != "20" else [digits[:2], digits[2:]]
        )
    # The year comes first if it has four digits, or if the word for week stands between the two numbers.
    if len(figures) == 2 and (len(figures[0]) == 4 or (len(words) == 3 and words[1] in names and len(figures[1]) < 4)):
        figures.reverse()
    if not 0 < len(figures) < 3 or len(figures[0]) > 2 or not 1 <= int(figures[0]) <= 53:
        return None
    return int(figures[0]), _year(figures[1]) if figures[1:] else None


def end_of_week(week: int, year: int | None, near: date) -> date | None:
    """The Friday of an ISO week. With no year, it is the one from three months before `near` to nine after."""
    fridays = []
    for each in (near.year - 1, near.year, near.year + 1) if year is None else (year,):
        if _FIRST_YEAR <= each <= _LAST_YEAR:
            with suppress(ValueError):
                fridays.append(date.fromisocalendar(each, week, _FRIDAY))
    return min(fridays, key=lambda friday: abs((friday - near).days - 91), default=None)


def is_date_cell(cell: Cell) -> bool:
    """True for a date that a spreadsheet holds as one, or as its serial number."""
    return isinstance(cell, date) or bool(_SERIAL.fullmatch(as_text(cell)) and readings(cell))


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


def names_month(text: str) -> bool:
    """True for "March 2027" and "Março"."""
    words = [word for word in words_of(text) if not word.isdecimal() and word not in _FILLERS]
    return len(words) == 1 and words[0] in _MONTHS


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
    if week_of(text):
        return {}
    if len(words) == 4 and words[0] == "mar":  # Tuesday, in Spanish and Italian
        words = words[1:]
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
