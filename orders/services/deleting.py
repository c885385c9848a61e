"""What a deletion must not take with it, beyond what the foreign keys refuse."""

from collections.abc import Callable, Iterator

from django.utils.translation import gettext as _

from orders.errors import ConflictError
from orders.formats import first_few
from orders.models import (
    Alloy,
    AlloyPair,
    Furnace,
    MouldingMachine,
    MouldingRate,
    Operation,
    OtherStock,
    Part,
    Plant,
    PlantRecord,
)

NAMES_SHOWN = 3

_guards: list[Callable[[PlantRecord], None]] = []


def add_guard(guard: Callable[[PlantRecord], None]) -> None:
    """Add, at start-up, a function that is called before a row is deleted, and may raise `ConflictError`."""
    _guards.append(guard)


def require_deletable(record: PlantRecord) -> None:
    if reason := next(_obstacles(record), None):
        raise ConflictError(_("%(record)s cannot be deleted. %(reason)s") % {"record": record, "reason": reason})
    for guard in _guards:
        guard(record)


def still_used(record: PlantRecord, users: list[object]) -> ConflictError:
    names = {"record": record, "users": first_few(sorted({str(user) for user in users}), NAMES_SHOWN)}
    return ConflictError(_("%(record)s cannot be deleted: it is still used by %(users)s.") % names)


def deleted_operations(plant: Plant) -> set[str]:
    """Their codes. Parts and lines keep their minutes, which count again if the operation is added back."""
    return set(Operation.history.filter(plant_id=plant.pk, history_type="-").values_list("code", flat=True))


def _obstacles(record: PlantRecord) -> Iterator[str]:
    if isinstance(record, Alloy):
        yield from _of_alloy(record)
    elif isinstance(record, MouldingMachine):
        elsewhere = MouldingRate.objects.filter(plant=record.plant_id).exclude(machine=record).values("part")
        only_here = MouldingRate.objects.filter(machine=record).exclude(part__in=elsewhere)
        if parts := list(only_here.values_list("part__code", flat=True)):
            sentence = _("It is the only machine listed for %(parts)s. Change those moulding rates first.")
            yield sentence % {"parts": first_few(parts, NAMES_SHOWN)}
    elif isinstance(record, Part) and (record.stock or OtherStock.objects.filter(part=record, stock__gt=0).exists()):
        yield _("It has castings in stock. Set its stock to 0 first.")


def _of_alloy(alloy: Alloy) -> Iterator[str]:
    for furnace in Furnace.objects.filter(alloys=alloy):
        if furnace.alloys.count() == 1:
            sentence = _("Furnace %(furnace)s is kept for it, and would then melt every alloy. Change that first.")
            yield sentence % {"furnace": furnace}
    if AlloyPair.objects.filter(before=alloy, rule=AlloyPair.Rule.FORBIDDEN).exists():
        for furnace in Furnace.objects.filter(last_alloy=alloy):
            sentence = _("Furnace %(furnace)s melted it last, and its wash heat would be forgotten. Change that first.")
            yield sentence % {"furnace": furnace}
