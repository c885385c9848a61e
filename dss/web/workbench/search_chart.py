"""A run as it went: the best plan so far, and the limit that no plan can pass."""

from django.utils.translation import gettext as _

from dss.core.charts import ACCENT, BLUE, Figure, figure, text
from dss.models import Run

# Of the value. With less room around a proved plan, every tick would show the same figure.
LEAST_ROOM = 0.002


def search_chart(run: Run) -> Figure:
    trace = run.trace
    if run.finished and trace:
        trace = [*trace, [max(trace[-1][0], (run.plan or {}).get("seconds") or 0), *trace[-1][1:]]]
    series = ((1, _("Best plan so far"), {"color": BLUE}), (2, _("Proved limit"), {"color": ACCENT, "dash": "dot"}))
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": text(name),
            "x": [point[0] for point in trace],
            "y": [point[column] for point in trace],
            "line": {"shape": "hv", "width": 2, **line},
            "marker": {"size": 4},
            "hovertemplate": "%{y:,.0f}<extra></extra>",
        }
        for column, name, line in series
    ]
    return figure(
        lines,
        170,
        showlegend=True,
        margin={"t": 24},
        xaxis={"range": [0, max([run.time_limit, *(point[0] for point in trace)]) * 1.02], "ticksuffix": " s"},
        yaxis={
            "tickformat": ",.0f",
            "nticks": 5,
            "range": _close_range(run),
            "title": {"text": text(run.plant.currency), "font": {"size": 11}},
        },
    )


def _close_range(run: Run) -> list[float] | None:
    """Around the plans and the last bound. The first bounds are so loose that they would flatten the rest."""
    values = [value for value in (run.trace[-1][2], *(point[1] for point in run.trace)) if value is not None]
    room = max(0.25 * (max(values) - min(values)), LEAST_ROOM * abs(max(values)))
    return [min(values) - room, max(values) + room] if room else None
