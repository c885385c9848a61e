"""One sheet for each shift, printed by day."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from dss.core.papers import Column, Paper
from dss.kinds.rolling.releases.papers import lot_cells, lot_columns
from dss.kinds.shift.schedule import ShiftSchedule
from orders.formats import weekday


def papers(schedule: ShiftSchedule) -> Iterator[Paper]:
    lots = schedule.released_lots
    columns = [Column(_("Machine"), "code"), Column(_("Time (h)"), "number"), *lot_columns(schedule)]
    for index, period in enumerate(schedule.periods[: schedule.released]):
        rows = [[lot.place, round(schedule.hours_of(lot), 1), *lot_cells(lot)] for lot in lots if lot.period == index]
        facts = [
            (_("Alloy"), schedule.plan.shifts[index].alloy),
            (_("Alloy change"), _("Yes") if schedule.changes[index] else _("No")),
            (_("Heat numbers"), ""),
        ]
        title = _("%(day)s, shift %(shift)s") % {"day": weekday(period.day), "shift": period.shift}
        yield Paper(weekday(period.day), title, facts, columns, rows, "" if rows else _("This shift pours nothing."))
