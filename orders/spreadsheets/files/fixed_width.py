"""A report printed in columns of fixed width to cells.

The columns are those that a line of dashes under the header draws, or else the stretches between the places that are
blank in the header and in nearly all the lines of data.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Cell, Grid, Row, Unreadable, excerpt, tidy
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.delimited import typed_cell

_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_DASHES = re.compile(r"[ +]*[-=_]+(?:[ +]+[-=_]+){2,}[ +]*")
_SEARCHED_LINES = 200
_SAMPLED_LINES = 2_000
_WIDEST = 2_000

Score = Callable[[Row], int]
Span = tuple[int, int]


def read_fixed_width(text: str, header_score: Score) -> tuple[Grid, int]:
    """The cells, and how many column names their header holds; 0 if the text is no such report."""
    top = [line.expandtabs()[:_WIDEST] for line in _lines(text[:1_000_000])[: _SEARCHED_LINES + _SAMPLED_LINES]]
    scores = [
        max(_score(_PHRASE, line, header_score), _score(_WORD, line, header_score)) for line in top[:_SEARCHED_LINES]
    ]
    if max(scores, default=0) < 3:
        return Grid([]), 0
    place = scores.index(max(scores))
    header, below = top[place], top[place + 1 :]
    ruler = next((line for line in below[:2] if _DASHES.fullmatch(line)), None)
    starts = [run.start() for run in re.finditer("[-=_]+", ruler)] if ruler else _starts(header, below, header_score)
    if len(starts) < 3:
        return Grid([]), 0
    limits.check_extent(rows=text.count("\n"), columns=len(starts))
    edges = [0, *starts[1:]]
    rows = []
    for number, line in enumerate(_lines(text), start=1):
        limits.check_cell_length(len(line))
        if line.strip():
            rows.append(Row(number, _cut(line.expandtabs(), edges)))
            limits.check_extent(cells=len(rows) * len(edges))
    grid = Grid([row for row in rows if row.filled()], separator=" ")
    return grid, header_score(Row(0, _cut(header, edges)))


def _lines(text: str) -> list[str]:
    return text.replace("\f", "").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _score(piece: re.Pattern[str], line: str, header_score: Score) -> int:
    return header_score(Row(0, list(piece.findall(line)[: limits.MAX_COLUMNS])))


def _starts(header: str, below: list[str], header_score: Score) -> list[int]:
    words = len(header.split())
    lines = [line for line in below if len(line.split()) >= 0.5 * words and len(re.findall(r"\d+", line)) > 2]
    lines = [line for line in lines if len(line.rstrip()) >= 0.7 * len(header.rstrip()) and ": " not in line] or lines
    ink = Counter(place for line in lines for place, letter in enumerate(line) if letter != " ")
    width = max(map(len, [header, *lines]))
    marks = "".join(
        "x" if header[place : place + 1].strip() or ink[place] > len(lines) // 20 else " " for place in range(width)
    )
    spans: list[Span] = []
    for span in (run.span() for run in re.finditer("x+", marks)):
        if spans and _continues(header, spans[-1], span, ink, header_score):
            spans[-1] = (spans[-1][0], span[1])
        else:
            spans.append(span)
    # A value longer than most may reach into the gap from either side, so the edge goes where the gap is emptiest.
    return [0] + [
        min(range(end, start), key=lambda place: (ink[place], -place)) + 1
        for (_start, end), (start, _end) in pairwise(spans)
    ]


def _continues(header: str, before: Span, span: Span, ink: Counter[int], header_score: Score) -> bool:
    """True if the gap between two stretches is only a space inside a header or inside every value."""
    left, right = header[slice(*before)].strip(), header[slice(*span)].strip()
    if not right:
        return span[0] - before[1] == 1
    joined = header[before[0] : span[1]].strip()
    if not left:
        return span[0] - before[1] == 1
    if joined != f"{left} {right}":
        return False
    if not all(any(ink[place] for place in range(*stretch)) for stretch in (before, span)):
        return header_score(Row(0, [joined])) > 0 or header_score(Row(0, [left, right])) < 2
    return header_score(Row(0, [joined])) > 0 and header_score(Row(0, [left, right])) < 2


def _cut(line: str, edges: list[int]) -> list[Cell]:
    crossed = [edge for edge in edges[1:] if len(line) > edge and " " not in line[edge - 1 : edge + 1]]
    pieces = [line[start:end] for start, end in pairwise([*edges, len(line) + edges[-1]])]
    if not crossed:
        return [typed_cell(piece) for piece in pieces]
    # A title or heading runs over the edges. So does a value too long for its column, which spoils the row.
    cells: list[Cell] = [None] * len(edges)
    is_record = len(crossed) < 3 and sum(bool(piece.strip()) for piece in pieces) > 0.7 * len(edges) and ":" not in line
    for phrase in _PHRASE.finditer(line):
        index = bisect_right(edges, phrase.start()) - 1
        earlier = cells[index]
        cells[index] = typed_cell(f"{earlier} {phrase[0]}" if isinstance(earlier, str) else phrase[0])
    if is_record and len(_PHRASE.findall(line)) > 2:
        cells = [typed_cell(piece) for piece in pieces]
        for index in map(edges.index, crossed):
            text = excerpt(tidy(pieces[index - 1] + pieces[index]))
            cells[index - 1] = cells[index] = Unreadable(
                _("“%(text)s” runs over the edge of its column.") % {"text": text}
            )
    return cells
