"""The alloy pairs as one clickable matrix. Each click saves one cell, so its size has no limit."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from orders.access import Ability, page, user_of
from orders.models import Alloy, AlloyPair, Plant
from orders.services.editing import set_pair
from orders.tables.plant_data import find_table
from orders.views.tables import frame

LABELS = {"": _("Allowed"), **dict(AlloyPair.Rule.choices)}
NEXT_RULE = {"": "forbidden", "forbidden": "economic", "economic": ""}


@page(get=Ability.READ)
def matrix(request: HttpRequest, plant: Plant) -> HttpResponse:
    table = find_table(plant, "alloy-pairs")
    alloys = list(Alloy.objects.filter(plant=plant))
    rules = {(pair.before_id, pair.after_id): pair.rule for pair in AlloyPair.objects.filter(plant=plant)}
    rows = [
        (before, [_cell(before, after, rules.get((before.pk, after.pk), "")) for after in alloys]) for before in alloys
    ]
    return render(request, "orders/pairs.html", frame(request, plant, table) | {"alloys": alloys, "rows": rows})


@page(post=Ability.EDIT)
def set_cell(request: HttpRequest, plant: Plant, before: int, after: int) -> HttpResponse:
    find_table(plant, "alloy-pairs")
    first, second = (get_object_or_404(Alloy, plant=plant, pk=pk) for pk in (before, after))
    rule = request.POST.get("rule", "")
    set_pair(plant, user_of(request), first, second, rule)
    return render(request, "orders/pair.html", {"cell": _cell(first, second, rule), "editable": True})


def _cell(before: Alloy, after: Alloy, rule: str) -> dict[str, Any]:
    return {"before": before, "after": after, "rule": rule, "label": LABELS[rule], "next": NEXT_RULE[rule]}


urlpatterns = [
    path("data/alloy-pairs/", matrix, name="pairs"),
    path("data/alloy-pairs/<int:before>/then/<int:after>/", set_cell, name="pair"),
]
