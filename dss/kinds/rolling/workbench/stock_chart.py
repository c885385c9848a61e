"""Castings at the end of each period: in stock, by alloy, above the line, and owed below it."""

from typing import Any

from django.utils.translation import gettext as _

from dss.core.charts import BAD, GREY, Figure, figure, hover, text
from dss.kinds.rolling.base.schedule import Schedule
from dss.kinds.rolling.workbench.gantt import released_band
from orders.formats import number, short_day

HEIGHT_PX = 190
ITEMS_ON_HOVER = 6
MOST_TICKS = 12


def stock_chart(schedule: Schedule, colours: dict[str, str]) -> Figure:
    allocations, traces = schedule.allocations, []
    for alloy in sorted({item.alloy for item in schedule.items.values()}):
        levels = {name: allocations[name].stock for name, item in schedule.items.items() if item.alloy == alloy}
        traces.append(_bars(schedule, levels, _("In stock, %(alloy)s") % {"alloy": alloy}, colours[alloy]))
    owed = _bars(schedule, {name: each.owed for name, each in allocations.items()}, _("Owed"), BAD)
    traces.append(owed | {"y": [-castings for castings in owed["y"]]})
    days = schedule.days[:: -(-len(schedule.days) // MOST_TICKS)]
    return figure(
        traces,
        HEIGHT_PX,
        barmode="relative",
        xaxis={
            "tickvals": [(own[0] + own[-1]) / 2 for own in days],
            "ticktext": [text(short_day(schedule.periods[own[0]].day)) for own in days],
            "showgrid": False,
        },
        yaxis={
            "zeroline": True,
            "zerolinecolor": GREY,
            "tickformat": ",d",
            "title": {"text": text(_("Castings")), "standoff": 12},
        },
        shapes=released_band("x", -0.5, schedule.released - 0.5),
    )


def _bars(schedule: Schedule, levels: dict[str, list[int]], name: str, colour: str) -> dict[str, Any]:
    totals, hovers = [], []
    for index, period in enumerate(schedule.periods):
        largest = sorted(((own[index], item) for item, own in levels.items() if own[index]), reverse=True)
        totals.append(sum(castings for castings, _item in largest))
        parts = (f"{number(castings)} × {item}" for castings, item in largest[:ITEMS_ON_HOVER])
        hovers.append(hover(period.label, f"{name}: {number(totals[-1])}", *parts))
    return {"type": "bar", "y": totals, "marker": {"color": colour}, "hovertext": hovers, "hoverinfo": "text"}
