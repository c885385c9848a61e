"""The words in a column of units, and the units that cells take from such a column or from a title."""

import re

from django.utils.translation import gettext as _

from orders.spreadsheets.book.table import Table
from orders.spreadsheets.core.cells import Cell, Formatted, Row, as_text
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.units import KILOGRAMS, PIECES
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.matching import FileColumn

_TONNES = frozenset(["to", "tn", "mt", "tl"])  # too short to be taken for a unit in a header
_MULTIPLES = {
    2: "pr pair pairs par pares paar paio",
    12: "dz doz dozen duzia",
    100: "c ct cento cen h hundred",
    1000: "m mil ml milheiro th thousand",
}
MULTIPLES = {word: count for count, words in _MULTIPLES.items() for word in words.split()}
_PACKS = frozenset(["set", "sets", "kit", "jg", "jogo", "cj", "conj", "box", "cx", "caixa", "lot", "lote", "satz"])
_IN_TITLE = re.compile(r"\b(?:weights?|pesos?|pesi|gewichte?) (?:are |shown |expressos )?(?:in|em|en) (\w+)")


def weight_unit(text: str) -> str:
    """The word as `KILOGRAMS` has it, or "" if it is no unit of weight."""
    word = folded(text)
    return "t" if word in _TONNES else word if word in KILOGRAMS else ""


def is_piece(text: str) -> bool:
    return folded(text) in PIECES or folded(text) in ("e", "u", "n", "no", "p", "1", "")


def is_unit_of_measure(text: str) -> bool:
    word = folded(text)
    return word in PIECES or bool(weight_unit(word)) or word in MULTIPLES or word in _PACKS


def price_basis(text: str) -> tuple[int, str] | None:
    """What a price is for: how many, and their unit of weight if they are not pieces."""
    words = [word for word in words_of(re.sub(r"[.,]00?$|(?<=\d)[.,](?=000)", "", text)) if word not in ("per", "por")]
    found = re.fullmatch(r"(10{0,4})?(\D*)", "".join(words))
    if found is None:
        return None
    count, word = int(found[1] or 1), found[2]
    if is_piece(word) or word in MULTIPLES:
        return count * MULTIPLES.get(word, 1), ""
    return (count, weight_unit(word)) if weight_unit(word) else None


def is_price_basis(text: str) -> bool:
    return text == "0" or price_basis(text) is not None


def with_weight_units(table: Table, rows: list[Row]) -> list[Row]:
    """The rows, with their unit written beside each weight whose header names none."""
    weights = [
        column
        for column in table.columns
        if (found := column.meaning or column.helper) and found.column.kind is ValueType.WEIGHT and not found.unit
    ]
    sources = table.all_columns("weight_unit")
    if not sources:
        _take_unit_from_title(table, weights)
        return rows
    pairs = [(column.index, _nearest(sources, column).index) for column in weights]
    return [
        row.with_cells({index: _with_unit(row.at(index), as_text(row.at(unit))) for index, unit in pairs})
        for row in rows
    ]


def _nearest(sources: list[FileColumn], weight: FileColumn) -> FileColumn:
    return min(sources, key=lambda source: (source.index < weight.index, abs(source.index - weight.index)))


def _with_unit(cell: Cell, written: str) -> Cell:
    unit, number = weight_unit(written), cell.value if isinstance(cell, Formatted) else cell
    if isinstance(number, float) and unit:
        return Formatted(number, unit)
    return f"{as_text(cell)} {unit or folded(written)}" if folded(written) and as_text(cell)[-1:].isdigit() else cell


def _take_unit_from_title(table: Table, weights: list[FileColumn]) -> None:
    remarks = [row for row in table.layout.above + table.layout.below[-5:] if len(row.filled()) < 4]
    texts = (" ".join(words_of(as_text(cell))) for row in remarks for cell in row.filled())
    unit = next((found[1] for text in texts if (found := _IN_TITLE.search(text)) and found[1] in KILOGRAMS), "")
    if not weights or KILOGRAMS.get(unit, 1) == 1:
        return
    for column in weights:
        column.meaning = column.meaning and column.meaning._replace(unit=unit)
        column.helper = column.helper and column.helper._replace(unit=unit)
    table.findings.guess(
        _("The weights were read in %(unit)s, as a remark in the file says.") % {"unit": unit}, weights[0].target
    )
