"""Delimited text to cells.

The csv module either stops at the first stray quote or silently swallows the rows after it. Exports are full of
them (a 6" valve), so fields are split here: a quote that does not close properly spoils one cell, and no more.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from orders.spreadsheets.core.cells import Cell, Grid, Row, Unreadable, excerpt, tidy
from orders.spreadsheets.core.faults import SheetError
from orders.spreadsheets.core.guard import ERROR_VALUE
from orders.spreadsheets.files import limits
from orders.spreadsheets.files.sheets import error_cell

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'\s*"?sep=([^\n"])"?[^\w\n]*\n', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_ESCAPE = re.compile(r'\\(["\\])')  # as databases write a quotation mark
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 100


def read_delimited(text: str, header_score: Callable[[Row], int]) -> Grid:
    """`header_score` says how many column names a row holds; the separator that reveals most of them wins."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    if not text.strip(_SEPARATORS + " \n"):
        return Grid([])
    if declared := _DECLARED.match(text):
        # Excel hides this line, so it has no row number.
        separator, text = declared[1], text[declared.end() :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        separator = max(_SEPARATORS, key=lambda candidate: _fit(sample, candidate, header_score))
    return Grid(list(_rows(text, separator)), separator=separator)


def _fit(sample: str, separator: str, header_score: Callable[[Row], int]) -> tuple[int, int]:
    try:
        rows = list(islice(_rows(sample, separator), _SAMPLE_ROWS))
    except SheetError:
        return (1, sample.count(separator))  # if it is the separator, the full reading names the limit
    widths = Counter(len(row.cells) for row in rows)
    regular = max(((width - 1) * count for width, count in widths.items()), default=0)
    return (max([1, *map(header_score, rows)]), regular)


def _rows(text: str, separator: str) -> Iterator[Row]:
    mark = re.escape(separator)
    field = re.compile(rf' *"((?:[^"]++|"")*+)" *(?={mark}|\n|\Z)|([^{mark}\n]*)')
    doubled, escaped = (
        re.compile(rf'(?:(?: *"(?:{inside})*+" *|[^{mark}"]*+)(?:{mark}|\Z))*+')
        for inside in ('[^"]|""', r'[^"\\]|\\.')
    )
    position = number = total = 0
    while position < len(text):
        number += 1
        end = text.find("\n", position)
        end = len(text) if end < 0 else end
        if text.find('"', position, end) < 0:
            line = text[position:end]
            if not line.strip(separator + " "):
                limits.check_extent(rows=number // 11)  # Excel pads a file with up to a million rows of separators
                position = end + 1
                continue
            cells = [typed_cell(piece) for piece in _split_plain(line, separator)]
        elif '\\"' in (line := text[position:end]) and not doubled.fullmatch(line) and escaped.fullmatch(line):
            cells, _end = _split_quoted(_ESCAPE.sub(lambda found: found[1].replace('"', '""'), line), 0, field)
        else:
            cells, end = _split_quoted(text, position, field)
            if len(cells) == 1 and isinstance(cells[0], str) and _is_wrapped_row(cells[0], separator):
                cells, _end = _split_quoted(cells[0], 0, field)
        position = end + 1
        total += len(cells)
        limits.check_extent(rows=number, cells=total)
        if any(cell is not None for cell in cells):
            yield Row(number, cells)


def _is_wrapped_row(text: str, separator: str) -> bool:
    """Excel shows a file with another separator as one column, and saves each line as one quoted cell."""
    return "\n" not in text and text.count(separator) - text.count(separator + " ") >= 3


def _split_plain(line: str, separator: str) -> list[str]:
    pieces = line.split(separator, limits.MAX_COLUMNS)
    if len(pieces) > limits.MAX_COLUMNS and not pieces[-1].strip(separator + " "):
        pieces.pop()
    limits.check_extent(columns=len(pieces))
    return pieces


def _split_quoted(text: str, position: int, field: re.Pattern[str]) -> tuple[list[Cell], int]:
    """The cells of the row that starts at `position`, and where it ends."""
    cells: list[Cell] = []
    while match := field.match(text, position):
        quoted, bare = match.groups()
        cells.append(_bare_cell(bare) if quoted is None else typed_cell(quoted.replace('""', '"')))
        position = match.end()
        if position >= len(text) or text[position] == "\n" or len(cells) > limits.MAX_COLUMNS:
            break
        position += 1
    limits.check_extent(columns=len(cells))
    return cells, position


def _bare_cell(piece: str) -> Cell:
    piece = piece.strip()
    if len(piece) > 1 and piece[0] == piece[-1] == '"':
        return typed_cell(piece[1:-1])  # quoted by a program that does not double the quotes inside
    if len(piece) > 1 and piece.startswith('"') and piece.count('"') % 2:
        return Unreadable(_("The quotation mark that opens %(text)s is never closed.") % {"text": excerpt(piece)})
    return typed_cell(piece)


def typed_cell(piece: str) -> Cell:
    limits.check_cell_length(len(piece))
    text = tidy(piece)
    if not text:
        return None
    if text[0] == "=" and (formula := _TEXT_FORMULA.fullmatch(text)):
        return formula[1].strip() or None  # ="000123" is how exports stop Excel from dropping zeros
    if text[0] == "#" and ERROR_VALUE.fullmatch(text):
        return error_cell(text)
    return text
