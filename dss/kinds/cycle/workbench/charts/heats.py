"""A cycle's heats: one row for each furnace, over the days of pouring."""

from typing import Any

from django.utils.translation import gettext as _

from dss.core.charts import BAD, GREY, INK, Figure, figure, hover
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.figures import PlannedHeat
from dss.kinds.cycle.timetable.planned import PlanTimetable, TimedHeat
from dss.kinds.cycle.workbench.charts.day_axis import DayAxis
from orders.formats import percent, weight, weight_number
from solvers.cycle.problem import Furnace, Problem

LINES_ON_HOVER = 10
ROW_PX, CROWDED_ROW_PX, AXIS_PX, DATES_PX = 52, 40, 22, 18


def heats_gantt(
    problem: Problem, timetable: PlanTimetable, lines: dict[str, LineFacts], colours: dict[str, str]
) -> Figure:
    """The page lays a control over each heat and each day, so both are in the timetable's order.

    The heats are the points of the one trace, and the days are the first shapes.
    """
    furnaces = sorted(problem.furnaces, key=lambda furnace: furnace.reactor)
    rows = {furnace.id: row for row, furnace in enumerate(furnaces)}
    heats, timed = timetable.heats, timetable.timed_heats
    axis = DayAxis(timetable.timetabler.week, timetable.period, timetable.days, timetable.slots.values())
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [rows[heat.furnace] for heat in heats],
        "x": [heat.minutes / 60 for heat in heats],
        "base": [axis.place(each.slot.day, each.slot.start) for each in timed],
        "width": 0.84,
        "marker": {
            "color": ["#fff" if heat.is_wash else colours[heat.alloy] for heat in heats],
            "line": {"color": [_outline(each, colours) for each in timed], "width": 2},
            "cornerradius": 5,
        },
        "text": [_label(heat, colours) for heat in heats],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": [INK if heat.is_wash else "#fff" for heat in heats], "size": 12, "weight": 500},
        "hovertext": [_hover(each, lines, colours) for each in timed],
        "hoverinfo": "text",
    }
    return figure(
        [bars],
        DATES_PX + AXIS_PX + max(2, len(rows)) * (ROW_PX if len(rows) <= 4 else CROWDED_ROW_PX),
        margin={"t": DATES_PX, "b": AXIS_PX, "l": 76, "r": 4},
        xaxis=axis.layout(),
        yaxis={
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(rows.values()),
            "ticktext": [hover(f"{f.reactor} · {f.id}", weight(f.capacity_kg)) for f in furnaces],
            "ticklabelstandoff": 8,
            "tickfont": {"color": INK},
            "showgrid": False,
        },
        hoverlabel={"showarrow": False, "font": {"size": 12}},
        shapes=[*axis.day_shapes(timetable.days), *axis.closed_shapes(), *_reactor_rules(furnaces)],
        annotations=axis.labels(),
    )


def _outline(timed: TimedHeat, colours: dict[str, str]) -> str:
    if timed.slot.overtime:
        return BAD
    return colours.get(timed.heat.alloy, GREY) if timed.heat.is_wash else "#fff"


def _label(heat: PlannedHeat, colours: dict[str, str]) -> str:
    if not heat.is_wash:
        return hover(heat.alloy, _("joint") if heat.partner else percent(heat.fill))
    return hover(heat.alloy, _("wash")) if heat.alloy in colours else hover(_("Wash"))


def _hover(timed: TimedHeat, lines: dict[str, LineFacts], colours: dict[str, str]) -> str:
    heat = timed.heat
    fields = {"furnace": heat.furnace, "number": heat.number, "alloy": heat.alloy, "after": heat.after}
    fields |= {"used": weight_number(heat.poured_kg), "capacity": weight(heat.capacity_kg)}
    heaviest = sorted(heat.moulds, key=lambda key: -lines[key]["mould_kg"] * heat.moulds[key])
    contents = [
        f"{heat.moulds[key]} × {lines[key]['part']}  ·  {key}  ·  {lines[key]['customer'][:40]}" for key in heaviest
    ]
    named = heat.alloy in colours
    wash = _("A wash heat after %(after)s") if heat.after else _("A wash heat")
    return hover(
        (_("Heat %(number)d of %(furnace)s: %(alloy)s") if named else _("Heat %(number)d of %(furnace)s")) % fields,
        timed.when,
        timed.slot.overtime and _("Needs overtime"),
        (wash if heat.is_wash else _("%(used)s of %(capacity)s")) % fields,
        heat.partner and _("Taps together with %(heat)s") % {"heat": heat.partner},
        heat.locked and _("Locked"),
        *contents[:LINES_ON_HOVER],
        contents[LINES_ON_HOVER:] and _("and %(count)d more") % {"count": len(contents) - LINES_ON_HOVER},
    )


def _reactor_rules(furnaces: list[Furnace]) -> list[dict[str, Any]]:
    """A line between the rows of two reactors."""
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line": {"color": GREY, "width": 1}}
    return [
        rule | {"y0": row - 0.5, "y1": row - 0.5}
        for row in range(1, len(furnaces))
        if furnaces[row].reactor != furnaces[row - 1].reactor
    ]
