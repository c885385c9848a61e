"""Applies a column of weight units, which some exports have, to the weights beside it."""

from orders.spreadsheets.core.cells import Formatted, Row, as_text
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.units import KILOGRAMS
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.matching import FileColumn

_WEIGHT_WORDS = {"weight", "wt", "peso"}
_UNIT_WORDS = {"unit", "uom", "um", "un", "und", "unid", "unidade"}


def is_weight_unit(column: FileColumn) -> bool:
    """True for "Weight Unit" over KG and LB, but not for "Unit Weight" over numbers."""
    words = set(words_of(column.header))
    is_named_so = bool(words & _WEIGHT_WORDS and words & _UNIT_WORDS) and column.meaning is None
    return is_named_so and any(folded(sample) in KILOGRAMS for sample in column.samples)


def with_weight_units(rows: list[Row], columns: list[FileColumn]) -> list[Row]:
    """The rows, with their unit written beside each weight."""
    source = next(filter(is_weight_unit, columns), None)
    weights = [
        column.index
        for column in columns
        if column.meaning and column.meaning.column.kind is ValueType.WEIGHT and not column.meaning.unit
    ]
    return [_with_unit(row, weights, folded(as_text(row.at(source.index)))) for row in rows] if source else rows


def _with_unit(row: Row, weights: list[int], unit: str) -> Row:
    cells = list(row.cells)
    for index in weights if unit else ():
        cell = row.at(index)
        number = cell.value if isinstance(cell, Formatted) else cell
        if isinstance(number, float) and unit in KILOGRAMS:
            cells[index] = Formatted(number, unit)
        elif as_text(cell)[-1:].isdigit():
            cells[index] = f"{as_text(cell)} {unit}"
    return Row(row.number, cells)
