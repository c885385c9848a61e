"""One sheet for each heat, printed by day."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from dss.kinds.daily.schedule import Schedule
from dss.kinds.rolling.base.schedule import PlannedLot
from dss.kinds.rolling.releases.papers import lot_cells, lot_columns
from dss.releases.papers import Paper
from orders.formats import number


def sheets(schedule: Schedule, lots: list[PlannedLot]) -> Iterator[Paper]:
    for heat in schedule.heats:
        if heat.period < schedule.released:
            day = schedule.periods[heat.period].label
            metal = _("%(kg)s of %(capacity)s kg") % {
                "kg": number(heat.poured_kg, 1),
                "capacity": number(heat.capacity_kg, 1),
            }
            yield Paper(
                day,
                _("%(day)s, heat %(turn)d") % {"day": day, "turn": heat.turn},
                [(_("Alloy"), heat.alloy), (_("Metal"), metal), (_("Furnace"), heat.furnace), (_("Heat number"), "")],
                lot_columns(schedule),
                [lot_cells(lot) for lot in lots if (lot.period, lot.turn) == (heat.period, heat.turn)],
            )
