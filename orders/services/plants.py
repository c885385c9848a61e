"""Setting up a plant, its working week and its holidays."""

from collections.abc import Iterable
from datetime import date, time

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from orders.access import plants_of
from orders.models import Plant, Shift, SpecialDay, Stage
from orders.services.writing import Change, changing, changing_if_needed


@transaction.atomic
def create_plant(plant: Plant, user: User | None) -> Plant:
    """Store a new plant. One planned by cycle starts with the usual four stages."""
    change = Change(plant, user, plant.updated_at)
    change.save(plant)
    if user is not None and not plants_of(user).filter(pk=plant.pk).exists():
        user.access.plants.add(plant)
    if plant.kind == Plant.Kind.CYCLE:
        names = {"orders": _("Orders"), "moulding": _("Moulding"), "pouring": _("Pouring"), "finishing": _("Finishing")}
        for position, (work, name) in enumerate(names.items(), start=1):
            change.save(Stage(plant=plant, code=work, name=name, position=position, work=work))
    return plant


def set_working_week(
    plant: Plant,
    user: User | None,
    first_weekday: str = "monday",
    last_weekday: str = "friday",
    hours: float = 8,
    starts_at: time | None = None,
) -> Shift:
    """Leave the plant with one shift, of `hours` a day from one `Weekday` through another."""
    with changing(plant, user) as change:
        shift, *others = list(Shift.objects.filter(plant=plant)) or [Shift(plant=plant, code=_("Day"))]
        for other in others:
            change.delete(other)
        shift.first_weekday, shift.last_weekday = first_weekday, last_weekday
        shift.hours, shift.starts_at = hours, starts_at
        change.save(shift)
    return shift


def add_holidays(plant: Plant, user: User | None, holidays: Iterable[tuple[date, str]]) -> int:
    """Store each day, with its name, as a day off, and return how many. A day that is special already is kept."""
    with changing_if_needed(plant, user) as (change, written):
        taken = set(SpecialDay.objects.filter(plant=plant).values_list("day", flat=True))
        for day, name in dict(holidays).items():
            if day not in taken:
                written.append(SpecialDay(plant=plant, day=day, hours=0, note=name[:200]))
                change.save(written[-1])
    return len(written)
