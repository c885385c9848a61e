"""Dates that only their whole column explains: half converted by Excel, with the year first, or given as weeks."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from statistics import median_low

from django.utils.translation import gettext as _

from orders.formats import long_day
from orders.spreadsheets.core import dates
from orders.spreadsheets.core.cells import Cell, Row, as_text, excerpt
from orders.spreadsheets.core.findings import AS_WRITTEN, Findings
from orders.spreadsheets.core.words import words_of
from orders.spreadsheets.recognition.layout import Layout
from orders.spreadsheets.recognition.matching import FileColumn

_YEAR = 366
_SWAPPED, _YEAR_FIRST = "swapped", "year-first"
_WEEK_HEADERS = {word for word in dates.WEEK_WORDS if len(word) > 1} | {"lieferwoche", "kalenderwoche"}


def with_plain_dates(rows: list[Row], column: FileColumn, layout: Layout, findings: Findings) -> list[Row]:
    """The rows, with a date in place of each such cell of the column."""
    cells = dict.fromkeys(cell for row in rows if (cell := row.at(column.index)) is not None)
    changes = (
        _weeks(cells, column, layout, findings)
        | _year_first(cells, column, findings)
        | _half_converted(cells, column, rows, layout, findings)
    )
    if not changes:
        return rows
    return [
        row.with_cells({column.index: changes[cell]}) if (cell := row.at(column.index)) in changes else row
        for row in rows
    ]


def is_week_column(column: FileColumn) -> bool:
    return not _WEEK_HEADERS.isdisjoint(words_of(column.header))


def _weeks(cells: Collection[Cell], column: FileColumn, layout: Layout, findings: Findings) -> dict[Cell, date]:
    is_week = is_week_column(column)
    weeks = {
        cell: week for cell in cells if not dates.readings(cell) and (week := dates.week_of(as_text(cell), is_week))
    }
    if not weeks:
        return {}
    near = _date_of_file(cells, layout)
    fridays = {cell: friday for cell, week in weeks.items() if (friday := dates.end_of_week(*week, near))}
    if fridays:
        cell = next((cell for cell in fridays if weeks[cell][1] is None), next(iter(fridays)))
        text = _("A week is read as its Friday, so “%(text)s” is %(date)s.")
        findings.guess(text % {"text": excerpt(cell), "date": long_day(fridays[cell])}, column.target)
    return fridays


def _date_of_file(cells: Collection[Cell], layout: Layout) -> date:
    """When the file was made, as near as its titles and other dates show."""
    titles = [text for row in layout.above for cell in row.filled() for text in dates.dates_within(as_text(cell))]
    others = [cell for row in layout.below[:200] for cell in row.filled() if not isinstance(cell, float)]
    for texts in (titles, cells, [cell for cell in others if not as_text(cell).isdecimal()]):
        if found := [day for text in texts for day in dates.readings(text).values()]:
            return median_low(found)
    return date.today()


def _span(days: Collection[date]) -> int:
    return (max(days) - min(days)).days


def _year_first(cells: Collection[Cell], column: FileColumn, findings: Findings) -> dict[Cell, date]:
    """A year of two digits comes last, unless the header says otherwise. Where that makes no sense, this asks."""
    texts = [cell for cell in cells if dates.has_short_year(as_text(cell))]
    first = {cell: day for cell in texts if (day := dates.with_year_first(as_text(cell)))}
    if not first or len(first) < len(texts):
        return {}
    if column.meaning and column.meaning.unit in ("yymmdd", "aammdd"):
        return first
    last = [min(found.values()) for cell in texts if (found := dates.readings(cell))]
    is_near = [
        len(days) == len(texts) and all(-_YEAR <= (day - date.today()).days <= 3 * _YEAR for day in days)
        for days in (first.values(), last)
    ]
    is_tighter = bool(last) and _span(last) > max(_YEAR, 2 * _span(first.values()))
    if not is_tighter and is_near != [True, False]:
        return {}
    text = _("The dates in %(column)s make more sense with the year first. Where is the year in “%(text)s”?")
    options = {_YEAR_FIRST: _("Year first: %(date)s") % {"date": long_day(first[texts[0]])}, AS_WRITTEN: _("Year last")}
    names = {"column": column.label, "text": excerpt(texts[0])}
    return {} if findings.ask(f"year:{column.name}", text % names, options, lasting=True) == AS_WRITTEN else first


def _half_converted(
    cells: Collection[Cell], column: FileColumn, rows: list[Row], layout: Layout, findings: Findings
) -> dict[Cell, date]:
    """Excel in the wrong locale turns 03/04/2027 into the wrong date, and leaves 25/04/2027 as text."""
    read = {cell: found for cell in cells if (found := dates.readings(cell, layout.grid.epoch_1904))}
    converted = {cell: found[dates.DAY_FIRST] for cell, found in read.items() if dates.is_date_cell(cell)}
    typed = [found for cell, found in read.items() if cell not in converted and not _shows_order(cell)]
    if not typed or any(len(found) > 1 for found in typed) or any(day.day > 12 for day in converted.values()):
        return {}
    swapped = {}
    for cell, day in converted.items():
        if day.day != day.month:
            swapped[cell] = day.replace(month=day.day, day=day.month)
    if not swapped:
        return {}
    others = [day for found in typed for day in found.values()]
    example = next(iter(swapped))
    numbers = [row.number for row in rows if row.at(column.index) in swapped]
    names = {"column": column.label, "row": numbers[0], "date": long_day(swapped[example])}
    if len(others) > 1 and _distance(swapped, others) <= _distance({cell: converted[cell] for cell in swapped}, others):
        text = _(
            "A spreadsheet converted only some of the dates in %(column)s, and swapped their day and month. "
            "They were swapped back, so row %(row)d is %(date)s."
        )
        findings.guess(text % names, column.target, numbers)
        return swapped
    text = _(
        "A spreadsheet converted only some of the dates in %(column)s, and may have swapped their day and month. "
        "Which date is meant in row %(row)d?"
    )
    options = {_SWAPPED: long_day(swapped[example]), AS_WRITTEN: long_day(converted[example])}
    return swapped if findings.ask(f"swapped:{column.name}", text % names, options) == _SWAPPED else {}


def _shows_order(cell: Cell) -> bool:
    """True for a date that starts with its year or names its month, which no locale reads the wrong way round."""
    return not re.match(r"\d\d?[-/.]\d\d?[-/.]", as_text(cell))


def _distance(days: Mapping[Cell, date], others: list[date]) -> int:
    """How many days they lie outside the time that the others span."""
    first, last = min(others), max(others)
    return sum(max(0, (first - day).days, (day - last).days) for day in days.values())
