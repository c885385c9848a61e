"""A small foundry's heats: one row for each day, along the hours of melting."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.charts import LINE, Figure, hover, text
from dss.kinds.daily.schedule import DailySchedule, TimedHeat
from dss.kinds.rolling.base.kind import Gantt
from dss.kinds.rolling.workbench.gantt import GanttBar, gantt_chart, lots_hover, released_band
from orders.formats import number, percent, weight, weight_number

ROW_PX = 25


def _draw(schedule: DailySchedule, colours: dict[str, str]) -> Figure:
    longest = max([1, *(period.hours for period in schedule.problem.periods)])
    return gantt_chart(
        [*_short_days(schedule, longest), *(_heat_bar(schedule, heat, colours[heat.alloy]) for heat in schedule.heats)],
        [text(period.label) for period in schedule.periods],
        ROW_PX,
        xaxis={"range": [0, longest * 1.005], "ticksuffix": " h"},
        shapes=released_band("y", -0.5, schedule.released - 0.5),
    )


def _short_days(schedule: DailySchedule, longest: float) -> Iterator[GanttBar]:
    for row, period in enumerate(schedule.problem.periods):
        if (hours := period.hours) < longest:
            words = hover(_("Only %(hours)s h on this day") % {"hours": number(hours, 1)})
            yield GanttBar(row, hours, longest - hours, LINE, words, words)


def _heat_bar(schedule: DailySchedule, heat: TimedHeat, colour: str) -> GanttBar:
    fields = {"number": heat.turn, "furnace": heat.furnace, "alloy": heat.alloy}
    fields |= {"used": weight_number(heat.poured_kg), "capacity": weight(heat.capacity_kg)}
    lots = [lot for lot in schedule.lots if (lot.period, lot.turn) == (heat.period, heat.turn)]
    headings = _("Heat %(number)d, in %(furnace)s: %(alloy)s") % fields, _("%(used)s of %(capacity)s") % fields
    label = f"{heat.alloy} · {heat.furnace} · {percent(heat.poured_kg / heat.capacity_kg)}"
    return GanttBar(heat.period, heat.start_hours, heat.hours, colour, lots_hover(lots, *headings), text(label))


GANTT = Gantt(
    gettext_lazy("Heats by day"), gettext_lazy("Each heat shows its alloy, its furnace and how full it is."), _draw
)
