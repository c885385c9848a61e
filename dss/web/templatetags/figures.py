"""`orders.formats` as template filters, and the few drawings that tables share. Every template has them loaded."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from dss.core.loads import FULL_SHARE, OVER_SHARE
from orders import formats

register = template.Library()
for name in (
    *("number", "money", "in_currency", "percent", "day", "short_day", "weekday", "moment"),
    *("weight", "weight_number", "in_weight_unit", "tonnes"),
):
    register.filter(name, getattr(formats, name))
register.simple_tag(formats.weight_unit)


@register.simple_tag
def alloy_tag(code: str, colour: str) -> SafeString:
    return format_html(
        '<span class="alloy"><svg viewBox="0 0 10 10" aria-hidden="true"><rect width="10" height="10" rx="2" '
        'fill="{}"/></svg>{}</span>',
        colour,
        code,
    )


@register.filter
def is_over(share: float) -> bool:
    return share >= OVER_SHARE


@register.simple_tag
def bar(share: float) -> SafeString:
    """A load against its capacity. The figure itself stands beside it as text."""
    return format_html(
        '<svg class="bar{}" aria-hidden="true"><rect width="{}%" height="100%"/></svg>',
        " full over" if share >= OVER_SHARE else " full" if share >= FULL_SHARE else "",
        f"{100 * min(1.0, max(0.0, share)):.1f}",
    )
