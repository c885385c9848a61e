"""What a planner of a jobbing foundry can weight."""

from typing import TYPE_CHECKING

from django.utils.translation import gettext_lazy as _

from orders.models import Plant

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

TERMS = {
    "margin": _("Margin"),
    "due_date": _("Due date"),
    "customer": _("Customer"),
    "waiting": _("Waiting"),
    "adjustment": _("Adjustment"),
    "stock": _("Stock"),
    "melting": _("Melting"),
    "whole_lines": _("Whole lines"),
}
BY_OBJECTIVE = {
    "dates": ("due_date", "customer", "stock", "melting", "whole_lines", "margin", "waiting", "adjustment"),
    "margin": ("margin", "due_date", "customer", "waiting", "adjustment"),
}


def terms(plant: Plant) -> dict[str, "StrOrPromise"]:
    """The labels of the weights that count under the plant's objective."""
    return {name: TERMS[name] for name in BY_OBJECTIVE[plant.objective]}
