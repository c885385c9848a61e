"""Which cycle a plant plans next."""

from dataclasses import replace
from datetime import timedelta

from django.db.models import Max
from django.utils.translation import gettext as _

from dss.core.memo import read_once
from dss.models import Release
from orders.calendar import Calendar
from orders.errors import Fault, InvalidDataError
from orders.formats import day
from orders.models import Plant, Stage


@read_once
def next_cycle(plant: Plant) -> int:
    """The first cycle whose work has not started, and that comes after every released one."""
    return max(Calendar.of(plant).first_cycle_from(plant.today()), _last_released(plant) + 1)


def refuse_calendar_jump(instance: Plant, raw: bool, using: str, **_signal: object) -> None:
    """Before a plant is saved, refuses a calendar in which planning does not go on where the released cycles end.

    Cycles keep their numbers, so another start or period gives the next one other dates.
    """
    stored = None if raw else Plant.objects.using(using).filter(pk=instance.pk).first()
    if stored is None or (stored.calendar_start, stored.period_days) == (instance.calendar_start, instance.period_days):
        return
    if not (last := _last_released(stored)):
        return
    old = Calendar.of(stored)
    new = replace(old, start=instance.calendar_start, period_days=instance.period_days)
    stages = range(old.index_of(Stage.Work.MOULDING), max(1, len(old.stages)))

    def overlap(cycle: int) -> timedelta:
        return max(old.first_day(last + 1, stage) - new.first_day(cycle, stage) for stage in stages)

    following = max(new.first_cycle_from(instance.today()), last + 1)
    seamless = replace(new, start=new.start + overlap(last + 1))
    expected = max(old.work_starts(next_cycle(stored)), seamless.work_starts(last + 1))
    if overlap(following).days > 0:
        sentence = _(
            "Cycle %(last)d is released, and the next would start on %(day)s, in time that is already planned."
        )
    elif (new.work_starts(following) - expected).days > new.period_days:
        sentence = _("Cycle %(last)d is released, and the next would not start until %(day)s.")
    else:
        return
    advice = _(
        "Cycles keep their numbers. To go on with cycle %(next)d on %(on)s, set the calendar start to %(start)s."
    )
    fields = {"last": last, "day": day(new.work_starts(following)), "next": last + 1}
    fields |= {"on": day(seamless.work_starts(last + 1)), "start": day(seamless.start)}
    changed = "calendar_start" if stored.calendar_start != instance.calendar_start else "period_days"
    raise InvalidDataError(Fault(f"{sentence % fields} {advice % fields}", changed))


def _last_released(plant: Plant) -> int:
    return Release.objects.filter(plant=plant).standing().aggregate(last=Max("cycle", default=0))["last"]
