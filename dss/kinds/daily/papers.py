"""One sheet for each heat, printed by day."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from dss.core.papers import Paper
from dss.kinds.daily.schedule import DailySchedule
from dss.kinds.rolling.releases.papers import lot_cells, lot_columns
from orders.formats import weight, weight_number


def papers(schedule: DailySchedule) -> Iterator[Paper]:
    lots = schedule.released_lots
    for heat in schedule.heats:
        if heat.period < schedule.released:
            day = schedule.periods[heat.period].label
            metal = _("%(used)s of %(capacity)s") % {
                "used": weight_number(heat.poured_kg),
                "capacity": weight(heat.capacity_kg),
            }
            yield Paper(
                day,
                _("%(day)s, heat %(turn)d") % {"day": day, "turn": heat.turn},
                [(_("Alloy"), heat.alloy), (_("Metal"), metal), (_("Furnace"), heat.furnace), (_("Heat number"), "")],
                lot_columns(schedule),
                [lot_cells(lot) for lot in lots if (lot.period, lot.turn) == (heat.period, heat.turn)],
            )
