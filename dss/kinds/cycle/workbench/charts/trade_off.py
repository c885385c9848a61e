"""Plans by their late lines and their cost of melting and stock."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.charts import ACCENT, BLUE, GREY, INK, Figure, figure, hover, text
from dss.kinds.cycle.workbench.trade_off import Point
from orders.formats import money


def trade_off_chart(points: list[Point], currency: str) -> Figure:
    """A point's `customdata` is its `index`, by which the page finds its button."""
    front = [point for point in points if not any(each != point and each.is_as_good_as(point) for each in points)]
    line = {
        "type": "scatter",
        "mode": "lines",
        "x": [point.late_lines for point in front],
        "y": [point.cost for point in front],
        "line": {"color": GREY, "width": 1.5, "dash": "dot"},
        "hoverinfo": "skip",
    }
    markers = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [point.late_lines for point in points],
        "y": [point.cost for point in points],
        "customdata": [point.index for point in points],
        "marker": {"size": 15, "color": [ACCENT if point.index is None else BLUE for point in points]},
        "text": [text(_("This plan")) if point.index is None else "" for point in points],
        "textposition": "top center",
        "textfont": {"color": INK},
        "cliponaxis": False,
        "hovertext": [_hover(point, currency) for point in points],
        "hoverinfo": "text",
    }
    fewest, most = points[0].late_lines, points[-1].late_lines
    room = max(0.5, 0.08 * (most - fewest))
    least, dearest = min(point.cost for point in points), max(point.cost for point in points)
    cost_room = max(5.0, 0.15 * (dearest - least), 0.005 * dearest)
    return figure(
        [line, markers],
        280,
        margin={"t": 24, "r": 24},
        xaxis={
            "title": {"text": text(_("Late lines"))},
            "range": [fewest - room, most + room],
            **({"dtick": 1} if most - fewest < 10 else {}),
        },
        yaxis={
            "title": {"text": text(f"{_('Melting and stock')} ({currency})"), "standoff": 12},
            "range": [least - cost_room, dearest + cost_room],
            "tickformat": ",.0f",
            "nticks": 6,
        },
    )


def _hover(point: Point, currency: str) -> str:
    late = ngettext("%(count)d line late", "%(count)d lines late", point.late_lines) % {"count": point.late_lines}
    return hover(late, f"{_('Melting and stock')}: {money(round(point.cost), currency)}")
