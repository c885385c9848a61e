"""The planned cycle among its neighbours: while one is poured, the next is moulded."""

from datetime import date, timedelta
from itertools import product

from django.utils.translation import gettext as _

from dss.core.charts import INK, Figure, figure, hover, text
from dss.kinds.cycle.planning.facts import StageFacts
from orders.formats import short_day

CYCLES_BEFORE, CYCLES_AFTER = 2, 1
PLANNED, OTHER = "#33445c", "#dfe4eb"


def overlap_gantt(cycle: int, stages: list[StageFacts]) -> Figure:
    """`stages` are the planned cycle's, with their dates. The axis counts periods from its first."""
    start = date.fromisoformat(stages[0]["first_day"])
    period = date.fromisoformat(stages[0]["last_day"]) - start + timedelta(days=1)
    shifts = range(max(1 - cycle, -CYCLES_BEFORE), CYCLES_AFTER + 1)
    cells = list(product(shifts, range(len(stages))))
    ticks = range(shifts[0], shifts[-1] + len(stages))

    def name(shift: int) -> str:
        return _("Cycle %(cycle)d") % {"cycle": cycle + shift}

    def days(periods: int) -> str:
        first = start + periods * period
        return f"{short_day(first)} – {short_day(first + period - timedelta(days=1))}"

    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [shift for shift, _stage in cells],
        "x": [1] * len(cells),
        "base": [shift + stage for shift, stage in cells],
        "marker": {
            "color": [OTHER if shift else PLANNED for shift, _stage in cells],
            "line": {"color": "#fff", "width": 2},
            "cornerradius": 4,
        },
        "text": [text(stages[stage]["name"]) for _shift, stage in cells],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": [INK if shift else "#fff" for shift, _stage in cells], "size": 11},
        "hovertext": [hover(name(shift), stages[stage]["name"], days(shift + stage)) for shift, stage in cells],
        "hoverinfo": "text",
    }
    return figure(
        [bars],
        170,
        bargap=0.15,
        margin={"t": 0, "r": 0},
        xaxis={
            "range": [ticks[0], ticks[-1] + 1],
            "tickvals": list(ticks),
            "ticktext": [short_day(start + tick * period) for tick in ticks],
        },
        yaxis={
            "autorange": "reversed",
            "tickvals": list(shifts),
            "ticktext": [text(name(shift)) for shift in shifts],
            "ticklabelstandoff": 6,
            "showgrid": False,
        },
    )
