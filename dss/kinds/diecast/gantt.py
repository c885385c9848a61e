"""A die-casting plant's runs: one row for each machine, and each period as wide as the longest that a machine has."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.charts import INK, LINE, Figure, hover, text
from dss.kinds.diecast.schedule import DiecastSchedule
from dss.kinds.rolling.base.kind import Gantt
from dss.kinds.rolling.workbench.gantt import GanttBar, gantt_chart, lots_hover, released_band, vertical_lines
from orders.formats import number, short_day

ROW_PX = 48
# A tool that only stays mounted takes no time, but must still be seen.
NARROWEST = 0.025


def _draw(schedule: DiecastSchedule, colours: dict[str, str]) -> Figure:
    count = len(schedule.periods)
    width = max(1, *(hours for by_period in schedule.hours.values() for hours in by_period))
    rows = {machine: row for row, machine in enumerate(schedule.hours)}
    return gantt_chart(
        [*_stoppages(schedule, width), *_runs(schedule, rows, width, colours)],
        [text(name) for name in rows],
        ROW_PX,
        xaxis={
            "range": [0, count],
            "tickvals": [index + 0.5 for index in range(count)],
            "ticktext": [
                hover(_("Cycle %(cycle)d") % {"cycle": each.cycle}, _("by %(day)s") % {"day": short_day(each.day)})
                for each in schedule.periods
            ],
            "showgrid": False,
        },
        shapes=[*released_band("x", 0, schedule.released), *vertical_lines(range(1, count))],
    )


def _stoppages(schedule: DiecastSchedule, width: float) -> Iterator[GanttBar]:
    for row, by_period in enumerate(schedule.hours.values()):
        for period, hours in enumerate(by_period):
            if hours < width:
                about = hover(_("The machine has only %(hours)s h in this cycle.") % {"hours": number(hours, 1)})
                yield GanttBar(row, period + hours / width, 1 - hours / width, LINE, about)


def _runs(schedule: DiecastSchedule, rows: dict[str, int], width: float, colours: dict[str, str]) -> Iterator[GanttBar]:
    clock = 0.0
    for lot in schedule.lots:
        timed, row = schedule.timing(lot), rows[lot.place]
        clock = lot.period if lot.turn == 1 else clock
        lost = timed.setup_hours + timed.ramp_loss_hours
        names = {"part": lot.item.id, "hours": number(lost, 1), "running": number(timed.casting_hours, 1)}
        if lot.setup:
            about = hover(_("Setup of %(part)s: %(hours)s h with its ramp-up") % names)
            yield GanttBar(row, clock, max(lost / width, NARROWEST), INK, about)
            clock += lost / width
        if lot.moulds or not lot.setup:
            words = _("%(running)s h, after a setup") if lot.setup else _("%(running)s h, with the tool carried over")
            label = hover(lot.item.id if lot.setup else f"» {lot.item.id}")
            length = max(timed.casting_hours / width, NARROWEST)
            yield GanttBar(row, clock, length, colours[lot.melted], lots_hover([lot], words % names), label)
            clock += timed.casting_hours / width


GANTT = Gantt(
    gettext_lazy("Tools by machine and week"),
    gettext_lazy("Black is a setup with its ramp-up, and grey a stoppage. A run marked » carries its tool over."),
    _draw,
)
