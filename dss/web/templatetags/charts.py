"""Puts a figure of `dss.core.charts` on a page."""

import json

from django import template
from django.core.serializers.json import DjangoJSONEncoder
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString

from dss.core.charts import Figure

register = template.Library()


@register.simple_tag
def chart(figure: Figure, name: str, label: str) -> SafeString:
    """`name` is its id on the page. The empty drawing holds its place, so nothing moves when Plotly has loaded."""
    return format_html(
        '<div class="chart" id="{}" role="img" aria-label="{}" data-figure="{}" data-plotly="{}">'
        '<svg width="1" height="{}" display="block"></svg></div>',
        name,
        label,
        json.dumps(figure, cls=DjangoJSONEncoder),
        static("plotly/plotly.min.js"),
        str(figure["layout"]["height"]),
    )
