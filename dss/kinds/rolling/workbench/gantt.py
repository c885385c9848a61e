"""A board of coloured blocks in rows: what the Gantt charts of a rolling horizon are made of."""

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
class Block:
    """`label` and `hover` are already escaped."""

    row: int
    start: float
    length: float
    colour: str
    hover: str
    label: str = ""


def board(blocks: Sequence[Block], rows: list[str], row_px: int, **layout: Any) -> Figure:
    """A label that does not fit its block is left to the hover text."""
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [block.row for block in blocks],
        "x": [block.length for block in blocks],
        "base": [block.start for block in blocks],
        "width": 0.82,
        "marker": {"color": [block.colour for block in blocks], "line": {"color": "#fff", "width": 1}},
        "text": [block.label for block in blocks],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {
            "color": [MUTED if block.colour == LINE else "#fff" for block in blocks],
            "size": 11,
            "weight": 500,
        },
        "hovertext": [block.hover for block in blocks],
        "hoverinfo": "text",
    }
    yaxis = {"range": [len(rows) - 0.5, -0.5], "tickvals": list(range(len(rows))), "ticktext": rows, "showgrid": False}
    yaxis |= {"ticklabelstandoff": 8, "tickfont": {"color": INK}}
    look = {"yaxis": yaxis, "uniformtext": {"mode": "hide", "minsize": 9}}
    return figure([bars], AXIS_PX + max(2, len(rows)) * row_px, **look, **layout)


def released_band(axis: str, start: float, end: float) -> list[dict[str, Any]]:
    """Shades the periods that a release covers, along the "x" or "y" axis. A line ends them, as bars hide the shade."""
    across = "y" if axis == "x" else "x"
    sides = {f"{axis}0": start, f"{axis}1": end, f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    return [
        sides | {"type": "rect", "layer": "below", "fillcolor": RELEASED, "line": {"width": 0}},
        sides | {"type": "line", f"{axis}0": end, "line": {"color": ACCENT, "width": 2, "dash": "dot"}},
    ]


def rules(places: Iterable[float]) -> list[dict[str, Any]]:
    line = {"type": "line", "layer": "below", "yref": "paper", "y0": 0, "y1": 1, "line": {"color": GREY, "width": 1}}
    return [line | {"x0": place, "x1": place} for place in places]


def lots_hover(lots: Sequence[PlannedLot], *headings: str) -> str:
    heaviest = sorted(lots, key=lambda lot: -lot.kg)
    contents = [f"{number(lot.castings)} × {lot.item.id}  {lot.item.description[:40]}" for lot in heaviest]
    more = contents[LOTS_ON_HOVER:] and _("and %(count)d more") % {"count": len(contents) - LOTS_ON_HOVER}
    return hover(*headings, *contents[:LOTS_ON_HOVER], more)
