"""Addresses on the workbench, which differ between a scenario and a run by itself."""

from urllib.parse import urlencode

from django import template

register = template.Library()


@register.simple_tag(takes_context=True)
def workbench_url(context: template.Context, name: str, **query: object) -> str:
    address = context["workbench"].url(f"workbench-{name}")
    return f"{address}?{urlencode(query)}" if query else address
