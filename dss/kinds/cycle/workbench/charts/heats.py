"""A cycle's heats: one row for each furnace, on the clock of the reactor that powers it."""

from collections import defaultdict
from typing import Any

from django.utils.translation import gettext as _

from dss.core.charts import GREY, INK, LINE, SHADE, Figure, figure, hover
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.figures import PlannedHeat
from orders.formats import number, percent
from solvers.cycle.problem import Furnace, Problem

LINES_ON_HOVER = 10
ROW_PX, CROWDED_ROW_PX, AXIS_PX = 52, 40, 28


def heats_gantt(
    problem: Problem, heats: list[PlannedHeat], lines: dict[str, LineFacts], colours: dict[str, str]
) -> Figure:
    """One trace, whose points are `heats` in their order, so that the page can lay a control over each."""
    furnaces = sorted(problem.furnaces, key=lambda furnace: furnace.reactor)
    rows = {furnace.id: row for row, furnace in enumerate(furnaces)}
    clocks: dict[str, float] = defaultdict(float)
    starts = []
    for heat in heats:  # A reactor's furnaces never melt at the same time.
        starts.append(clocks[heat.reactor])
        clocks[heat.reactor] += heat.minutes / 60
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [rows[heat.furnace] for heat in heats],
        "x": [heat.minutes / 60 for heat in heats],
        "base": starts,
        "width": 0.84,
        "marker": {
            "color": [colours[heat.alloy] if heat.moulds else "#fff" for heat in heats],
            "line": {"color": ["#fff" if heat.moulds else colours.get(heat.alloy, GREY) for heat in heats], "width": 2},
            "cornerradius": 5,
        },
        "text": [_label(heat, colours) for heat in heats],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": ["#fff" if heat.moulds else INK for heat in heats], "size": 12, "weight": 500},
        "hovertext": [_hover(heat, lines, colours) for heat in heats],
        "hoverinfo": "text",
    }
    return figure(
        [bars],
        AXIS_PX + max(2, len(rows)) * (ROW_PX if len(rows) <= 4 else CROWDED_ROW_PX),
        margin={"t": 0, "b": AXIS_PX - 4, "l": 76, "r": 4},
        xaxis={"range": [0, max([1, *clocks.values()]) * 1.005], "ticksuffix": " h", "gridcolor": LINE},
        yaxis={
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(rows.values()),
            "ticktext": [hover(f"{f.reactor} · {f.id}", f"{number(f.capacity_kg)} kg") for f in furnaces],
            "ticklabelstandoff": 8,
            "tickfont": {"color": INK},
            "showgrid": False,
        },
        hoverlabel={"showarrow": False, "font": {"size": 12}},
        shapes=_reactor_bands(furnaces),
    )


def _label(heat: PlannedHeat, colours: dict[str, str]) -> str:
    if not heat.is_wash:
        return hover(heat.alloy, percent(heat.fill))
    return hover(heat.alloy, _("wash")) if heat.alloy in colours else hover(_("Wash"))


def _hover(heat: PlannedHeat, lines: dict[str, LineFacts], colours: dict[str, str]) -> str:
    fields = {"furnace": heat.furnace, "number": heat.number, "alloy": heat.alloy, "after": heat.after}
    fields |= {"poured": number(heat.poured_kg), "capacity": number(heat.capacity_kg)}
    heaviest = sorted(heat.moulds, key=lambda key: -lines[key]["mould_kg"] * heat.moulds[key])
    contents = [
        f"{heat.moulds[key]} × {lines[key]['part']}  ·  {key}  ·  {lines[key]['customer'][:40]}" for key in heaviest
    ]
    named = heat.alloy in colours
    wash = _("A wash heat after %(after)s") if heat.after else _("A wash heat")
    return hover(
        (_("Heat %(number)d of %(furnace)s: %(alloy)s") if named else _("Heat %(number)d of %(furnace)s")) % fields,
        (_("%(poured)s of %(capacity)s kg") if heat.moulds else wash) % fields,
        heat.locked and _("Locked"),
        *contents[:LINES_ON_HOVER],
        contents[LINES_ON_HOVER:] and _("and %(count)d more") % {"count": len(contents) - LINES_ON_HOVER},
    )


def _reactor_bands(furnaces: list[Furnace]) -> list[dict[str, Any]]:
    shaded = list(dict.fromkeys(furnace.reactor for furnace in furnaces))[1::2]
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "fillcolor": SHADE}
    return [
        band | {"y0": row - 0.5, "y1": row + 0.5, "line": {"width": 0}}
        for row, furnace in enumerate(furnaces)
        if furnace.reactor in shaded
    ]
