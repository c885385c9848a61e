"""Chooses the sheet that holds the table, and joins to it those that continue it."""

import re
from collections import Counter
from dataclasses import replace

from django.utils.translation import gettext as _

from orders.spreadsheets.core import dates, numbers
from orders.spreadsheets.core.cells import Cell, Grid, Row
from orders.spreadsheets.core.findings import LEAVE_OUT, Findings
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.headers import Vocabulary
from orders.spreadsheets.recognition.layout import Layout, find_layouts
from orders.spreadsheets.recognition.sample import is_most

SHEET, ALL_SHEETS = "sheet", "*"  # no sheet can have a star in its name
_PAGE = re.compile(r"\b(?:page|pagina|pag|seite|cont|contd|continued|continuacao|continuacion|fortsetzung|segue)\b")
_SUPERSEDED = frozenset(["old", "copy", "backup", "previous", "antigo", "antiga", "copia", "anterior", "alt", "kopie"])
_SAMPLED_ROWS = 50


def choose_sheet(grids: list[Grid], vocabulary: Vocabulary, findings: Findings) -> Layout:
    layouts = find_layouts(grids, vocabulary)
    by_name = {layout.grid.name: layout for layout in layouts}
    layout, others = layouts[0], layouts[1:]
    named = by_name.get(findings.answers.get(SHEET, ALL_SHEETS))
    is_alike = all(sorted(_names(other)) == sorted(_names(layout)) for other in others)
    if others and is_alike and not named and all(map(_is_page, others)):
        findings.guess(_("The sheets %(names)s were read as one table.") % {"names": ", ".join(by_name)})
    elif others:
        options = {name: name for name in by_name}
        if is_alike and not any(_SUPERSEDED.intersection(words_of(name)) for name in by_name):
            options[ALL_SHEETS] = _("All of them, as one table")
        text = _("More than one sheet could hold the table: %(names)s. Which is it?") % {"names": ", ".join(by_name)}
        if findings.ask(SHEET, text, options, lasting=True) != ALL_SHEETS:
            layout, others = named or layout, []
    first = layout
    for other in others:
        places = [_names(other).index(name) for name in _names(first)]
        places = places if _names(other) != _names(first) else list(range(len(other.headers)))
        layout = _joined(
            layout, other.grid, [Row(row.number, list(map(row.at, places))) for row in other.below], places
        )
    return _with_headless_sheets(layout, grids, set(by_name), vocabulary, findings)


def _names(layout: Layout) -> list[str]:
    return [folded(header) for header in layout.headers]


def _is_page(layout: Layout) -> bool:
    return bool(_PAGE.search(" ".join(re.findall(r"[^\W\d]+", " ".join(words_of(layout.grid.name))))))


def _with_headless_sheets(
    layout: Layout, grids: list[Grid], headed: set[str], vocabulary: Vocabulary, findings: Findings
) -> Layout:
    """A sheet with no header continues the table if its columns hold the same kinds of value."""
    kinds = _kinds(layout.below)
    if len(kinds) < 3 or len(set(kinds.values())) < 2:
        return layout
    place = next(place for place, grid in enumerate(grids) if grid.name == layout.grid.name)
    for grid in grids[place + 1 :]:
        if grid.name in headed or grid.hidden or any(vocabulary.score(row) > 2 for row in grid.rows[:_SAMPLED_ROWS]):
            continue
        own, names = _kinds(grid.rows), {"name": grid.name, "first": layout.grid.name}
        agreements = [own.get(index) == kind for index, kind in kinds.items()]
        if all(agreements) or (is_most(agreements, 0.75) and own.keys() <= kinds.keys()):
            findings.guess(_("The sheet %(name)s has no header, and was read as continuing %(first)s.") % names)
        elif len(own) > 3 and "date" in own.values() and abs(len(own) - len(kinds)) < 3:
            text = _("The sheet %(name)s has no header. Does it continue %(first)s, with the same columns?") % names
            options = {"yes": _("Yes: read it too"), LEAVE_OUT: _("No: leave it out")}
            if findings.ask(f"continues:{folded(grid.name)}", text, options, lasting=True) != "yes":
                continue
        else:
            continue
        layout = _joined(layout, grid, grid.rows, list(range(len(layout.headers))))
    return layout


def _kind(cell: Cell) -> str:
    if dates.looks_like_date(cell) and not isinstance(cell, float):
        return "date"
    return "number" if numbers.readings(cell) else "text"


def _kinds(rows: list[Row]) -> dict[int, str]:
    """The usual kind of value in each column that holds any."""
    found: dict[int, Counter[str]] = {}
    for row in rows[:_SAMPLED_ROWS]:
        for index, cell in enumerate(row.cells):
            if cell is not None:
                found.setdefault(index, Counter())[_kind(cell)] += 1
    return {index: kinds.most_common(1)[0][0] for index, kinds in found.items()}


def _joined(layout: Layout, grid: Grid, rows: list[Row], places: list[int]) -> Layout:
    """The layout with the rows of another sheet below its own. They are numbered on from its last row."""
    last = (layout.below or layout.above)[-1].number
    note = _("The rows of the sheet %(name)s are numbered on: its row 1 is row %(row)d here.")
    struck = {
        last + number: {index for index, place in enumerate(places) if place in columns}
        for number, columns in grid.struck.items()
    }
    notes = [*layout.grid.notes, *grid.notes, note % {"name": grid.name, "row": last + 1}]
    return replace(
        layout,
        grid=replace(layout.grid, notes=notes, struck=layout.grid.struck | struck),
        below=layout.below + [Row(last + row.number, row.cells) for row in rows],
        later_sheets=layout.later_sheets | {last + 1: grid.name},
    )
