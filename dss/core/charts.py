"""What every chart shares. In a template: `{% load charts %}`, then `{% chart figure "id" _("What it shows") %}`.

Plotly reads labels as HTML, so users' text must pass through `text` or `hover`. Of its tags, use only `<br>`: the
others set a style attribute, which the content security policy refuses.
"""

from html import escape
from typing import Any

from babel import numbers

from orders import formats

Figure = dict[str, Any]

INK, MUTED, LINE, SHADE = "#1c2430", "#586373", "#e6e9ee", "#f3f4f6"
BLUE, ACCENT, GOOD, BAD, GREY = "#4a7aa6", "#c2410c", "#1a6b3c", "#b42318", "#aab2bd"
FONT = "Inter, system-ui, sans-serif"


def text(words: object) -> str:
    """Shown as typed, wherever Plotly puts it. `%` would start a field in a hover template."""
    return escape(str(words), quote=False).replace("%", "&#37;")


def hover(*lines: object) -> str:
    return "<br>".join(text(line) for line in lines if line)


def figure(traces: list[dict[str, Any]], height: int = 260, **layout: Any) -> Figure:
    """`layout` is merged, at every depth, over the product's look."""
    locale = formats.locale()
    axis = {"gridcolor": LINE, "linecolor": LINE, "zeroline": False, "fixedrange": True, "automargin": True}
    look = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": [BLUE, ACCENT, GOOD, GREY],
        "separators": numbers.get_decimal_symbol(locale) + numbers.get_group_symbol(locale),
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "dragmode": False,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": GREY, "align": "left", "font": {"family": FONT, "color": INK}},
        "xaxis": axis,
        "yaxis": axis,
    }
    return {"data": traces, "layout": _merged(look, layout)}


def _merged(base: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    both = {name for name, value in over.items() if isinstance(value, dict) and isinstance(base.get(name), dict)}
    return base | over | {name: _merged(base[name], over[name]) for name in both}
