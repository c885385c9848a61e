"""The controls with which a preview is put right: what the page shows, and what it sends back."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.http import QueryDict
from django.utils.translation import gettext as _

from orders import formats
from orders.importing import causes, unknown_alloys
from orders.importing.corrections import Edits, TypedValue, row_name
from orders.importing.targets import Target
from orders.importing.uploads import Review
from orders.models import Alloy
from orders.spreadsheets.core.columns import NUMERIC, Column, ValueType
from orders.spreadsheets.core.faults import Cause
from orders.spreadsheets.reading import Reading

NEW, LEAVE_OUT, ALIAS, ALWAYS = "new", "out", "as:", "always:"
# A row has two controls, and a browser may send 1,000 fields.
_ROWS_PER_GROUP, _ROWS_IN_ALL = 25, 100
_ROW_NUMBERS_SHOWN = 200
_TELLING_COLUMNS = ("part", "description")
_CONTROLS = ("cell:", "cells:", "row:", "alloy:", "leave-all", "always-text", "undo", "no-longer", "accept")


class ValueBox(NamedTuple):
    """The control for a typed value. `options` make it a list to choose from."""

    type: str
    unit: str = ""
    options: tuple[tuple[str, str], ...] = ()


class AlloyDecisions(NamedTuple):
    new: list[str]
    aliases: dict[str, str]
    left_out: list[str]


def fault_context(target: Target, review: Review) -> dict[str, Any]:
    reading, room = review.reading, _ROWS_IN_ALL
    values = dict(zip(reading.row_numbers, reading.rows, strict=True))
    codes = list(Alloy.objects.filter(plant=target.plant).values_list("code", flat=True))
    unknown = unknown_alloys.find(target.plant, review.faults)
    codes += [each.name for each in unknown if not each.is_same_grade]
    typeable = [column for column in target.specification.columns if not column.prefix]
    groups = []
    for group in causes.grouped([fault for fault in review.faults if fault.cause != causes.UNKNOWN_ALLOY]):
        listed = group.faults[: min(room, _ROWS_PER_GROUP)] if group.faults[0].row else []
        room -= len(listed)
        column = target.specification.column_for(group.key)
        is_of_rows = group.cause != Cause.LAYOUT
        groups.append(
            {
                "name": _group_name(group),
                "label": column_label(column) if column else group.faults[0].column,
                "key": group.key,
                "message": group.message,
                "count": len(group.faults),
                "is_of_rows": is_of_rows,
                "box": _box(column, reading, codes) if column and is_of_rows and column in typeable else None,
                "rows": [(fault, *_row_choices(target, values.get(fault.row or 0, {}))) for fault in listed],
                "other_rows": formats.first_few(
                    [fault.row for fault in group.faults[len(listed) :] if fault.row], _ROW_NUMBERS_SHOWN
                ),
            }
        )
    return {
        "fault_groups": groups,
        "unknown_alloys": [(each, _proposal(each)) for each in unknown],
        "alloy_codes": codes,
        "cause_count": len(groups) + bool(unknown),
        "faulty_rows": len({fault.row for fault in review.faults if fault.cause != Cause.LAYOUT}),
    }


def column_label(column: Column) -> str:
    """Without "(kg)", as a weight may be shown or typed in another unit."""
    return str(column.label).removesuffix(" (kg)")


def _group_name(group: causes.FaultGroup) -> str:
    return f"{group.key}:{group.cause}"


def _proposal(unknown: unknown_alloys.UnknownAlloy) -> str:
    """A name that is only like an alloy's waits for the user, since a wrong alias would pour the wrong metal."""
    if unknown.meant:
        return ALIAS + unknown.meant if unknown.is_same_grade else ""
    return NEW


def _row_choices(target: Target, values: Mapping[str, Any]) -> tuple[str, list[tuple[str, str]]]:
    always = _("Always leave out “%(text)s”")
    return row_name(target, values), [
        (ALWAYS + key, always % {"text": values[key]}) for key in _TELLING_COLUMNS if key in values
    ]


def _box(column: Column, reading: Reading, alloys: list[str]) -> ValueBox:
    if column.key == "alloy":
        return ValueBox("select", options=tuple((code, code) for code in alloys))
    if column.choices:
        return ValueBox("select", options=tuple((key, str(label)) for key, (label, _words) in column.choices.items()))
    if column.kind is ValueType.BOOLEAN:
        return ValueBox("select", options=(("yes", _("yes")), ("no", _("no"))))
    if column.kind in NUMERIC:
        return ValueBox("number", _weight_unit(column.key, reading) if column.kind is ValueType.WEIGHT else "")
    return ValueBox("date" if column.kind is ValueType.DATE else "text")


def _weight_unit(key: str, reading: Reading) -> str:
    """Pounds if the file's column has them. With no such column, the unit that the plant shows."""
    for column in reading.columns:
        if column.meaning and column.meaning.target == key:
            return "lb" if column.converted_from.startswith(("lb", "pound", "libra")) else "kg"
    return formats.weight_unit()


def has_corrections(form: QueryDict) -> bool:
    return any(any(values) for name, values in form.lists() if name.startswith(_CONTROLS))


def _filled(form: QueryDict, prefix: str) -> Iterator[tuple[str, str]]:
    for name, values in form.lists():
        if name.startswith(prefix):
            yield from ((name.removeprefix(prefix), value) for value in values if value.strip())


def _row_number(text: str) -> int:
    return int(text) if text.isdecimal() and len(text) < 10 else 0


def edits_in(form: QueryDict, seen: Review) -> Edits:
    """A value for one row comes after, and so overrules, one for all the rows of its group."""
    reading, edits = seen.reading, Edits()
    values = dict(zip(reading.row_numbers, reading.rows, strict=True))
    for group in causes.grouped(seen.faults):
        rows = [fault.row for fault in group.faults if fault.row]
        if _group_name(group) in form.getlist("leave-all"):
            edits.left_out.update(rows)
        elif text := form.get(f"cells:{_group_name(group)}", "").strip():
            edits.typed += [TypedValue(row, group.key, text, _weight_unit(group.key, reading)) for row in rows]
    for place, text in _filled(form, "cell:"):
        number, _colon, key = place.partition(":")
        edits.typed.append(TypedValue(_row_number(number), key, text, _weight_unit(key, reading)))
    for number, choice in _filled(form, "row:"):
        row, key = values.get(_row_number(number), {}), choice.removeprefix(ALWAYS)
        if choice == LEAVE_OUT:
            edits.left_out.add(_row_number(number))
        elif key in row:
            edits.always.append((key, str(row[key])))
    edits.always += [(form.get("always-key", ""), text) for _name, text in _filled(form, "always-text")]
    edits.undone = {_row_number(number) for number in form.getlist("undo")}
    edits.no_longer = [(key, text) for key, _colon, text in (each.partition(":") for each in form.getlist("no-longer"))]
    return edits


def alloy_decisions_in(form: QueryDict, target: Target, seen: Review) -> AlloyDecisions:
    decisions = AlloyDecisions([], {}, [])
    for each in unknown_alloys.find(target.plant, seen.faults):
        is_accepted = each.meant and each.name == form.get("accept")
        choice = ALIAS + each.meant if is_accepted else form.get(f"alloy:{each.name}", "")
        if choice == NEW:
            decisions.new.append(each.name)
        elif choice == LEAVE_OUT:
            decisions.left_out.append(each.name)
        elif choice.startswith(ALIAS):
            decisions.aliases[each.name] = choice.removeprefix(ALIAS)
    return decisions
