"""An automated foundry's shifts: the alloy of each, and under it the load of the furnace and of every machine."""

from collections.abc import Iterator
from itertools import groupby

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.charts import INK, Figure, hover, text
from dss.kinds.rolling.base.kind import Gantt
from dss.kinds.rolling.workbench.gantt import GanttBar, gantt_chart, lots_hover, released_band, vertical_lines
from dss.kinds.shift.schedule import ShiftSchedule
from orders.formats import number, percent, weekday

ROW_PX = 34
CHANGE_WIDTH = 0.12


def _draw(schedule: ShiftSchedule, colours: dict[str, str]) -> Figure:
    days = schedule.days
    return gantt_chart(
        [*_alloys(schedule, colours), *_loads(schedule, colours)],
        [text(name) for name in (_("Alloy"), _("Furnace"), *schedule.problem.machines)],
        ROW_PX,
        xaxis={
            "range": [0, len(schedule.periods)],
            "tickvals": [own[0] + len(own) / 2 for own in days],
            "ticktext": [hover(*weekday(schedule.periods[own[0]].day).split(" ", 1)) for own in days],
            "showgrid": False,
        },
        shapes=[*released_band("x", 0, schedule.released), *vertical_lines(own[0] for own in days[1:])],
    )


def _alloys(schedule: ShiftSchedule, colours: dict[str, str]) -> Iterator[GanttBar]:
    """One bar for each campaign of an alloy."""
    for alloy, campaign in groupby(range(len(schedule.plan.shifts)), lambda at: schedule.plan.shifts[at].alloy):
        first, *rest = campaign
        edge = CHANGE_WIDTH * schedule.changes[first]
        if edge:
            yield GanttBar(0, first, edge, INK, hover(_("Change to %(alloy)s") % {"alloy": alloy}))
        days = {"first": schedule.periods[first].label, "last": schedule.periods[first + len(rest)].label}
        about = hover(alloy, _("%(first)s to %(last)s") % days)
        yield GanttBar(0, first + edge, len(rest) + 1 - edge, colours[alloy], about, text(alloy))


def _loads(schedule: ShiftSchedule, colours: dict[str, str]) -> Iterator[GanttBar]:
    rows = {name: row for row, name in enumerate(["", *schedule.problem.machines], start=1)}
    for period, load in schedule.utilisation_by_period():
        if load.share > 0.001:
            lots = [lot for lot in schedule.lots if lot.period == period and load.name in ("", lot.place)]
            words = _("%(used)s of %(capacity)s h") if load.name else _("%(used)s of %(capacity)s t")
            amount = words % {"used": number(load.used, 1), "capacity": number(load.capacity, 1)}
            about = lots_hover(lots, schedule.periods[period].label, amount)
            colour = colours[schedule.plan.shifts[period].alloy]
            yield GanttBar(rows[load.name], period, load.share, colour, about, text(percent(load.share)))


GANTT = Gantt(
    gettext_lazy("Alloy and machine loads by shift"),
    gettext_lazy(
        "A dark edge marks a change of alloy. Below it, each bar fills as much of its shift as the machine works."
    ),
    _draw,
)
