"""The parts that the rolling kinds' Gantt charts are made of: coloured bars in rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from dss.core.charts import ACCENT, GREY, INK, LINE, MUTED, Figure, figure, hover
from dss.kinds.rolling.base.schedule import PlannedLot
from orders.formats import number

LOTS_ON_HOVER = 10
RELEASED = "#fdf1e7"
AXIS_PX = 44


@dataclass(frozen=True)
class GanttBar:
    """`label` and `hover` are already escaped."""

    row: int
    start: float
    length: float
    colour: str
    hover: str
    label: str = ""


def gantt_chart(bars: Sequence[GanttBar], rows: list[str], row_px: int, **layout: Any) -> Figure:
    """A label that does not fit its bar is hidden."""
    trace = {
        "type": "bar",
        "orientation": "h",
        "y": [bar.row for bar in bars],
        "x": [bar.length for bar in bars],
        "base": [bar.start for bar in bars],
        "width": 0.82,
        "marker": {"color": [bar.colour for bar in bars], "line": {"color": "#fff", "width": 1}},
        "text": [bar.label for bar in bars],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {
            "color": [MUTED if bar.colour == LINE else "#fff" for bar in bars],
            "size": 11,
            "weight": 500,
        },
        "hovertext": [bar.hover for bar in bars],
        "hoverinfo": "text",
    }
    yaxis = {"range": [len(rows) - 0.5, -0.5], "tickvals": list(range(len(rows))), "ticktext": rows, "showgrid": False}
    yaxis |= {"ticklabelstandoff": 8, "tickfont": {"color": INK}}
    look = {"yaxis": yaxis, "uniformtext": {"mode": "hide", "minsize": 9}}
    return figure([trace], AXIS_PX + max(2, len(rows)) * row_px, **look, **layout)


def released_band(axis: str, start: float, end: float) -> list[dict[str, Any]]:
    """Shades the periods that a release covers, along the "x" or "y" axis. A line ends them, as bars hide the shade."""
    across = "y" if axis == "x" else "x"
    sides = {f"{axis}0": start, f"{axis}1": end, f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    return [
        sides | {"type": "rect", "layer": "below", "fillcolor": RELEASED, "line": {"width": 0}},
        sides | {"type": "line", f"{axis}0": end, "line": {"color": ACCENT, "width": 2, "dash": "dot"}},
    ]


def vertical_lines(places: Iterable[float]) -> list[dict[str, Any]]:
    line = {"type": "line", "layer": "below", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": GREY, "width": 1}}
    return [line | {"x0": place, "x1": place} for place in places]


def lots_hover(lots: Sequence[PlannedLot], *headings: str) -> str:
    heaviest = sorted(lots, key=lambda lot: -lot.kg)
    contents = [f"{number(lot.castings)} × {lot.item.id}  {lot.item.description[:40]}" for lot in heaviest]
    more = contents[LOTS_ON_HOVER:] and _("and %(count)d more") % {"count": len(contents) - LOTS_ON_HOVER}
    return hover(*headings, *contents[:LOTS_ON_HOVER], more)
