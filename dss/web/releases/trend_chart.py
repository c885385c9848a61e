"""One of the report's measures over past cycles, planned beside actual."""

from django.utils.translation import gettext as _

from dss.core.charts import BLUE, GREY, Figure, figure, hover, text
from dss.releases.report import TrendCycle


def trend_chart(trend: list[TrendCycle], key: str) -> Figure:
    cycles = [str(cycle["cycle"]) for cycle in trend]
    measures = [next(each for each in cycle["measures"] if each.key == key) for cycle in trend]
    traces = [
        {
            "type": "bar",
            "name": text(label),
            "x": cycles,
            "y": [measure.charted(name) for measure in measures],
            "marker": {"color": colour},
            "hovertext": [hover(label, measure.texts[name]) for measure in measures],
            "hoverinfo": "text",
        }
        for name, label, colour in (("planned", _("Planned"), GREY), ("actual", _("Actual"), BLUE))
    ]
    scale = {"tickformat": ".0%", "range": [0, 1.02]} if measures[0].unit == "share" else {"tickformat": ",~f"}
    return figure(traces, 140, xaxis={"type": "category", "showgrid": False}, yaxis=scale | {"nticks": 4}, bargap=0.3)
