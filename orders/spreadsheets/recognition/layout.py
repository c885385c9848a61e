"""Finds the header among titles, cover sheets and page headers."""

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import accumulate

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Grid, Row, as_text
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.recognition.headers import Vocabulary, is_unit

_SEARCHED_ROWS = 200
_SEARCHED_CELLS = 60_000  # in all the sheets together
_FIGURE = re.compile(r"[\W\d]*\d[\W\d]*")


@dataclass
class Layout:
    grid: Grid
    headers: list[str]
    header_row: Row
    above: list[Row]  # titles, and the header itself
    below: list[Row]
    score: int
    is_complete: bool  # every required column is named
    later_sheets: dict[int, str] = field(default_factory=dict)  # those joined to it, by their first row


def find_layouts(grids: list[Grid], vocabulary: Vocabulary) -> list[Layout]:
    """The sheets that may hold the table: all that clearly do, or else every one with anything like a header."""
    layouts = [layout for grid in grids if (layout := _find_layout(grid, vocabulary, _SEARCHED_CELLS // len(grids)))]
    if not layouts:
        names = ", ".join(column.key for column in vocabulary.specification.required)
        message = _("No header row was found. Add a row above the data that names the columns, at least: %(names)s.")
        raise SheetError(message % {"names": names})

    def merit(layout: Layout) -> tuple[bool, ...]:
        return (layout.is_complete and bool(layout.below), layout.is_complete, layout.score > 1, not layout.grid.hidden)

    best = max(map(merit, layouts))
    return sorted((layout for layout in layouts if merit(layout) == best), key=lambda layout: -layout.score)


def _find_layout(grid: Grid, vocabulary: Vocabulary, most_cells: int) -> Layout | None:
    rows = grid.rows[:_SEARCHED_ROWS]
    rows = rows[: bisect_right(list(accumulate(len(row.filled()) for row in rows)), most_cells)]
    scores = [vocabulary.score(row) for row in rows]
    place = scores.index(max(scores))
    if scores[place] < min(2, len(vocabulary.specification.required) or 1):
        # No known names: the first full row of words may be a header in words that the user can match.
        widest = max(len(row.filled()) for row in rows)
        place = next(place for place, row in enumerate(rows) if len(row.filled()) >= 0.7 * widest)
        if widest < 2 or not _is_wordy(rows[place]):
            return None
    headers = [as_text(cell) for cell in rows[place].cells]
    if place and rows[place - 1].number == rows[place].number - 1 and _is_wordy(rows[place - 1]):
        headers = _stacked([as_text(cell) for cell in rows[place - 1].cells], headers, vocabulary)
    end = place + 1
    if end < len(grid.rows) and (completed := _completed(headers, grid.rows[end], vocabulary)):
        headers, end = completed, end + 1
    score = vocabulary.score(Row(0, list(headers)))
    return Layout(grid, headers, rows[place], grid.rows[:end], grid.rows[end:], score, _names_all(headers, vocabulary))


def _is_wordy(row: Row) -> bool:
    return all(isinstance(cell, str) and not _FIGURE.fullmatch(cell[:100]) for cell in row.filled())


def _names_all(headers: list[str], vocabulary: Vocabulary) -> bool:
    named = {meaning.column.key for header in headers for meaning in vocabulary.guess(header)}
    named |= set(vocabulary.chosen.values()) if vocabulary.score(Row(0, list(headers))) > 1 else set()
    return all(column.key in named for column in vocabulary.specification.required)


def _stacked(upper: list[str], lower: list[str], vocabulary: Vocabulary) -> list[str]:
    """Joins a header of two rows, where "Weight (lb)" stands over "Gross" and "Net"."""
    width = max(len(upper), len(lower))
    headers, group = [], ""
    for top, own in zip(upper + [""] * (width - len(upper)), lower + [""] * (width - len(lower)), strict=True):
        group = top or group
        joined = f"{group} {own}".strip() if top or own else ""
        together, alone = vocabulary.guess(joined), vocabulary.guess(own)
        if top == own or not together or (not own and sum(map(bool, upper)) < 2):
            headers.append(own)
        else:
            headers.append(joined if top or not alone or alone[0].column is together[0].column else own)
    return headers


def _completed(headers: list[str], row: Row, vocabulary: Vocabulary) -> list[str] | None:
    """The headers with the next row added, if that row is their units or their second half."""
    if not _is_wordy(row):
        return None
    lower = [as_text(cell) for cell in row.cells] + [""] * (len(headers) - len(row.cells))
    upper = headers + [""] * (len(lower) - len(headers))
    own = ["" if top == text else text for top, text in zip(upper, lower, strict=True)]
    joined = [f"{top} {text}".strip() for top, text in zip(upper, own, strict=True)]
    units = [bool(text) and is_unit(text) for text in own]
    named = [
        found[0].column
        for top, text in zip(upper, own, strict=True)
        if text.strip("-") and (found := vocabulary.guess(top))
    ]
    is_record = any(column.required and column.kind in (ValueType.CODE, ValueType.TEXT) for column in named)
    if any(units) and not is_record:
        return [
            both if unit and vocabulary.guess(both) else top
            for top, both, unit in zip(upper, joined, units, strict=True)
        ]
    stacked = [
        text if vocabulary.guess(text) and text != below else both if below else top
        for text, top, below, both in zip(_stacked(upper, own, vocabulary), upper, own, joined, strict=True)
    ]
    if vocabulary.score(Row(0, list(stacked))) > vocabulary.score(Row(0, list(upper))):
        return stacked
    return None
