"""What a user types or leaves out in a preview, and how that is found again in next week's file.

A correction is remembered with the row's identity and the faults that it mended. It is used again only while that row
has the same fault, so whatever the ERP says later takes its place.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple, TypedDict

from django.utils.translation import gettext as _

from orders.errors import Fault, InvalidDataError
from orders.formats import KG_PER_UNIT
from orders.importing.targets import Target
from orders.models import Upload
from orders.spreadsheets.core.cells import excerpt, tidy
from orders.spreadsheets.core.columns import NUMERIC, Column, ValueType
from orders.spreadsheets.core.faults import LeftOutRow, SheetFault
from orders.spreadsheets.core.inputs import Corrections
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.reading import Reading

MOST_REMEMBERED = 20_000
_LONGEST_TEXT, _LARGEST_NUMBER = 500, 10**12


class RowCorrection(TypedDict):
    identity: list[str]  # empty if the row cannot be told from others
    name: str
    faults: dict[str, str]  # by column key, what the cell held
    cells: dict[str, Any]
    left_out: bool
    remembered: bool


class TypedValue(NamedTuple):
    row: int
    key: str
    text: str
    weight_unit: str = "kg"


@dataclass
class Edits:
    """What one press of a button asks for. `always` and `no_longer` hold a column's key and a text."""

    typed: list[TypedValue] = field(default_factory=list)
    left_out: set[int] = field(default_factory=set)
    always: list[tuple[str, str]] = field(default_factory=list)
    undone: set[int] = field(default_factory=set)
    no_longer: list[tuple[str, str]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return any(vars(self).values())


def of_upload(upload: Upload) -> Corrections:
    rows = {int(number): each for number, each in upload.corrections.items()}
    return Corrections(
        cells={number: each["cells"] for number, each in rows.items() if each["cells"]},
        left_out={number for number, each in rows.items() if each["left_out"]},
        left_out_texts=upload.left_out_texts,
    )


def row_name(target: Target, values: Mapping[str, Any]) -> str:
    """What lets a person find the row in the ERP."""
    return " · ".join(excerpt(str(values[key])) for key in (*target.identity, "description") if key in values)


def named(target: Target, row: LeftOutRow) -> LeftOutRow:
    return replace(row, text=row_name(target, row.cells) or row.text)


def edit(target: Target, upload: Upload, edits: Edits, reading: Reading, faults: Sequence[SheetFault]) -> None:
    """Change the upload in memory. `reading` and `faults` are those that the user saw."""
    values, by_row = dict(zip(reading.row_numbers, reading.rows, strict=True)), _by_row(faults)

    def correction_of(number: int) -> RowCorrection:
        found: RowCorrection = upload.corrections.setdefault(str(number), _blank(target, values.get(number, {})))
        found["faults"], found["remembered"] = by_row[number] | found["faults"], False
        return found

    rows = values.keys() | by_row.keys()
    columns = {column.key: column for column in target.specification.columns if not column.prefix}
    usable = [each for each in edits.typed if each.row in rows and each.key in columns]
    for typed, value in [(each, _value(columns[each.key], each)) for each in usable]:  # all or none
        correction_of(typed.row)["cells"][typed.key] = value
    for number in edits.left_out & rows:
        correction_of(number)["left_out"] = True
    for number in edits.undone:
        # The entry stays, empty, so that what was remembered for the row is not used again.
        upload.corrections.get(str(number), {}).update(cells={}, left_out=False, remembered=False)
    for key, text in edits.always:
        if key in target.specification.keys and folded(text):
            kept = [each for each in upload.left_out_texts.get(key, []) if folded(each) != folded(text)]
            upload.left_out_texts[key] = [*kept, tidy(text)[:_LONGEST_TEXT]]
    for key, text in edits.no_longer:
        upload.left_out_texts[key] = [each for each in upload.left_out_texts.get(key, []) if each != text]
    upload.left_out_texts = {key: texts for key, texts in upload.left_out_texts.items() if texts}


def recall(
    target: Target, upload: Upload, earlier: Sequence[RowCorrection], reading: Reading, faults: Sequence[SheetFault]
) -> bool:
    """Give the upload the earlier corrections of the faults that it has again. True if there were any."""
    by_identity = {tuple(each["identity"]): each for each in earlier}
    values, found = dict(zip(reading.row_numbers, reading.rows, strict=True)), False
    for number, now in _by_row(faults).items():
        correction = upload.corrections.get(str(number)) or _blank(target, values.get(number, {}))
        old = by_identity.get(tuple(correction["identity"]))
        if old is None or (str(number) in upload.corrections and not correction["remembered"]):
            continue
        same = {key: text for key, text in now.items() - correction["faults"].items() if old["faults"].get(key) == text}
        cells = {key: value for key, value in old["cells"].items() if key in same}
        if cells or (same and old["left_out"]):
            correction["faults"] |= same
            correction["cells"] |= cells
            correction["left_out"], correction["remembered"] = old["left_out"], True
            upload.corrections[str(number)], found = correction, True
    return found


def to_remember(earlier: Iterable[RowCorrection], upload: Upload) -> list[RowCorrection]:
    latest: dict[tuple[str, ...], RowCorrection] = {}
    for each in (*earlier, *upload.corrections.values()):
        latest.pop(tuple(each["identity"]), None)
        if each["identity"] and each["faults"] and (each["cells"] or each["left_out"]):
            latest[tuple(each["identity"])] = each
    return list(latest.values())[-MOST_REMEMBERED:]


def _blank(target: Target, values: Mapping[str, Any]) -> RowCorrection:
    needed = [column.key for column in target.specification.required if column.key in target.identity]
    is_known = bool(values) and all(key in values for key in needed)
    return {
        "identity": [str(values.get(key, "")) for key in target.identity] if is_known else [],
        "name": row_name(target, values),
        "faults": {},
        "cells": {},
        "left_out": False,
        "remembered": False,
    }


def _by_row(faults: Iterable[SheetFault]) -> dict[int, dict[str, str]]:
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for fault in faults:
        if fault.row is not None:
            found[fault.row][fault.key] = fault.text
    return found


def _value(column: Column, typed: TypedValue) -> Any:
    """In the form that a reading gives. The importer checks its range, like that of any other value."""
    text = tidy(typed.text)[:_LONGEST_TEXT]
    try:
        if column.kind is ValueType.DATE:
            return date.fromisoformat(text).isoformat()
        if column.kind is ValueType.BOOLEAN:
            return {"yes": True, "no": False}[text]
        if column.kind not in NUMERIC:
            return text
        number = Decimal(text)
        if abs(number) < _LARGEST_NUMBER:
            if column.kind is ValueType.WEIGHT:
                return round(float(number) * KG_PER_UNIT[typed.weight_unit], 9)
            return int(number) if column.kind is ValueType.WHOLE and number == int(number) else float(number)
    except (ValueError, KeyError, InvalidOperation):
        pass
    message = _("“%(text)s” cannot be used for %(column)s.") % {"text": excerpt(text), "column": column.label}
    raise InvalidDataError(Fault(message, None, typed.row))
