"""Joins the reader's faults with the importer's, and gathers those that have one cause."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from orders.errors import Fault
from orders.importing.fields import NameLookup
from orders.importing.targets import BOOK, Target
from orders.models import Alloy
from orders.spreadsheets.core.faults import Cause, SheetFault
from orders.spreadsheets.reading import Reading
from orders.spreadsheets.recognition.values import WORD

UNKNOWN_ALLOY, REFUSED = "unknown_alloy", "refused"
_WEIGHTS = ("poured_kg", "net_kg")


class FaultGroup(NamedTuple):
    """The faults of one column that have one cause. `message` is empty where each has more to say than its cell."""

    key: str
    cause: str
    message: str
    faults: list[SheetFault]


def joined(target: Target, reading: Reading, refusals: Sequence[Fault]) -> list[SheetFault]:
    """All faults by row, without those that only follow from a cell that was not read."""
    rows = dict(zip(reading.row_numbers, reading.rows, strict=True))
    reported = {(fault.row, key) for fault in reading.faults for key in _alternatives(fault.key)}
    reported |= {(fault.row, fault.column) for fault in reading.faults}
    unread_rows = {fault.row for fault in reading.faults if not fault.key}
    waiting = [question.key for question in reading.open_questions]
    alloys = NameLookup(Alloy, target.plant)
    faults = list(reading.faults)
    for fault in refusals:
        row, key = rows.get(fault.row or 0, {}), _key_in_file(fault, reading, rows)
        title = reading.title_of(key)
        awaits_answer = any(not each.startswith(WORD) or each.startswith(f"{WORD}{key}:") for each in waiting)
        is_consequence = key not in row and (fault.row in unread_rows or awaits_answer)
        if is_consequence or (fault.row, key) in reported or (fault.row, title) in reported:
            continue
        text, message, cause = str(row.get(key, "")), fault.message, REFUSED
        if key and key not in row:
            cause = Cause.EMPTY
            message = _("A new part needs an alloy.") if (target.slug, key) == (BOOK, "alloy") else message
        elif key == "alloy" and alloys.get(text) is None:
            cause = UNKNOWN_ALLOY
        faults.append(SheetFault(message, fault.row, title, key, cause, text))
    return sorted(faults, key=lambda fault: fault.row or 0)


def _alternatives(key: str) -> tuple[str, ...]:
    return _WEIGHTS if key in _WEIGHTS else (key,)


def _key_in_file(fault: Fault, reading: Reading, rows: Mapping[int, Mapping[str, Any]]) -> str:
    """A missing weight is asked for as the kind of weight that the file has."""
    lacks_weight = fault.field == "poured_kg" and rows.get(fault.row or 0, {}).keys().isdisjoint(_WEIGHTS)
    if lacks_weight and "poured_kg" not in reading.targets and "net_kg" in reading.targets:
        return "net_kg"
    return fault.field or ""


def grouped(faults: Sequence[SheetFault]) -> list[FaultGroup]:
    """Those of the whole file come first, and then the others by their first rows."""
    groups: dict[tuple[str, str, str], list[SheetFault]] = defaultdict(list)
    for fault in faults:
        groups[fault.key, fault.cause, fault.message if fault.cause == Cause.LAYOUT else ""].append(fault)
    found = [FaultGroup(key, cause, _shared_message(group), group) for (key, cause, _text), group in groups.items()]
    return sorted(found, key=lambda group: group.cause != Cause.LAYOUT)


def _shared_message(faults: Sequence[SheetFault]) -> str:
    wordings = {fault.message.replace(f"“{fault.text}”", "") for fault in faults}
    return faults[0].message if len(wordings) == 1 else ""
