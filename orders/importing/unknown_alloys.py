"""The names in a file that are no alloy of the plant's: what each probably is, and storing what the user decides."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.errors import Fault, InvalidDataError
from orders.importing.causes import UNKNOWN_ALLOY
from orders.importing.fields import NameLookup
from orders.models import Alloy, AlloyAlias, Plant
from orders.services.writing import changing
from orders.setup.first_plant import usual_yield
from orders.setup.grades import Grade, recognise
from orders.spreadsheets.core.faults import SheetFault
from orders.spreadsheets.core.words import closest, folded

MOST_AT_ONCE = 100


class UnknownAlloy(NamedTuple):
    """`meant` is the alloy that it may be another name for, which is sure enough to propose if `is_same_grade`."""

    name: str
    rows: list[int]
    grade: Grade | None
    meant: str = ""
    is_same_grade: bool = False


def find(plant: Plant, faults: Sequence[SheetFault]) -> list[UnknownAlloy]:
    """The commonest first. Names that differ only in case or punctuation are one, under their commonest spelling."""
    spellings: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for fault in faults:
        if fault.cause == UNKNOWN_ALLOY and fault.row:
            spellings[folded(fault.text) or fault.text][fault.text].append(fault.row)
    counted = [
        (max(found, key=lambda text: len(found[text])), sorted(row for rows in found.values() for row in rows))
        for found in spellings.values()
    ]
    commonest = sorted(counted, key=lambda each: (-len(each[1]), len(each[0])))[:MOST_AT_ONCE]
    stored = list(Alloy.objects.filter(plant=plant).values_list("code", flat=True)) if commonest else []
    by_grade = {grade: code for code in reversed(stored) if (grade := recognise(code))}
    unknown: list[UnknownAlloy] = []
    for name, rows in commonest:
        if grade := recognise(name):
            # A known grade is never taken for a slip: CF8M is not CF8.
            same = by_grade.setdefault(grade, name)
            unknown.append(UnknownAlloy(name, rows, grade, *((same, True) if same != name else ())))
        else:
            candidates = [*stored, *(each.name for each in unknown if each.grade and not each.meant)]
            unknown.append(UnknownAlloy(name, rows, None, closest(name, candidates) or ""))
    return unknown


def store(plant: Plant, user: User | None, new: Sequence[str], aliases: Mapping[str, str]) -> None:
    """Add the `new` alloys, and each alias as another name for the alloy of that code, all or none."""
    with changing(plant, user) as change:
        known, yield_pct = NameLookup(Alloy, plant), usual_yield(plant)
        try:
            for name in new:
                if known.get(name) is None:
                    change.save(Alloy(plant=plant, code=name, yield_pct=yield_pct))
            known = NameLookup(Alloy, plant)
            for name, code in aliases.items():
                if (alloy := known.get(code)) is None:
                    raise InvalidDataError(Fault(_("Add %(code)s as an alloy too.") % {"code": code}))
                if known.get(name) is None:
                    change.save(AlloyAlias(plant=plant, name=name, alloy=alloy))
        except InvalidDataError as error:
            raise InvalidDataError(Fault(f"{name}: {error.faults[0].message}")) from None
