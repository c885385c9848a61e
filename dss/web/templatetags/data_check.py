"""The check of a plant's data, for any page that shows it."""

from django import template
from django.template.loader import render_to_string

from dss.core.memo import PlantMemo
from orders.models import Plant
from orders.setup.data_check import check_data, line_counts

register = template.Library()
_counts: PlantMemo[dict[str, int]] = PlantMemo(20)


@register.simple_tag
def data_check(plant: Plant, *, expanded: bool = False) -> str:
    """Unless it is `expanded`, it takes one line until it is opened."""
    findings = check_data(plant, _counts.get(plant, None, line_counts))
    serious = sum(finding.is_serious for finding in findings)
    return render_to_string("orders/data_check.html", {"findings": findings, "serious": serious, "expanded": expanded})
