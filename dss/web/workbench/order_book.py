"""The order book page."""

from collections.abc import Iterable

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from dss.core.kind import kind_of
from dss.releases.balances import differing_lines
from dss.web.workbench.shared import cleaned
from dss.workbench import editing, edits, order_book
from dss.workbench.manage import main_scenario
from orders.access import Ability, page, require, user_of
from orders.models import Alloy, OrderLine, Plant
from orders.models.book import HIGHEST_PRIORITY, line_key

PAGE_SIZE = 50
PINS = {"pin-in": "in", "pin-out": "out", "unpin": None}


class BulkForm(forms.Form):
    action = forms.ChoiceField(
        label=_("Action"), choices=[(name, name) for name in (*OrderLine.Status.values, "priority", *PINS)]
    )
    priority = forms.IntegerField(label=_("Priority"), min_value=0, max_value=HIGHEST_PRIORITY, required=False)
    everything = forms.BooleanField(required=False)


@page(get=Ability.READ, post=Ability.ORDERS)
def show(request: HttpRequest, plant: Plant) -> HttpResponse:
    lines = order_book.find_lines(plant, request.GET)
    if request.method == "POST":
        count = _act(request, plant, lines)
        done = ngettext("%(count)d line was changed.", "%(count)d lines were changed.", count)
        messages.success(request, done % {"count": count})
        return redirect(request.get_full_path())
    choices, sort = editing.main_choices(plant), request.GET.get("sort") or "due"
    shown = Paginator(order_book.sorted_ids(plant, lines, sort, choices), PAGE_SIZE).get_page(request.GET.get("page"))
    stored = OrderLine.objects.select_related("customer", "part", "alloy").in_bulk(ids := list(shown))
    values = order_book.line_terms(plant, choices, stored.keys())
    unweighted = kind_of(plant).terms.keys() - kind_of(plant).planning.terms(plant)
    terms = {term: label for term, label in kind_of(plant).line_terms.items() if term not in unweighted}
    context = {
        "page": shown,
        "rows": [
            _row(stored[pk], terms, values.get(pk), choices.pins.get(str(stored[pk]))) for pk in ids if pk in stored
        ],
        "terms": terms.values(),
        "sort": sort,
        "shows": order_book.SHOWS,
        "alloys": Alloy.objects.filter(plant=plant).values_list("code", flat=True),
        "priorities": range(HIGHEST_PRIORITY + 1),
        "today": plant.today(),
        "differences": differing_lines(plant).count(),
        "empty": not stored and not OrderLine.objects.filter(plant=plant).exists(),
    }
    return render(request, "dss/workbench/order_book.html", context)


def _row(line: OrderLine, terms: Iterable[str], values: dict[str, float] | None, pin: str | None) -> dict[str, object]:
    return {
        "line": line,
        "state": OrderLine.STATES[line.state],
        "pin": pin,
        "terms": [values and values.get(term) for term in terms],
        "value": values and round(sum(values.values())),
    }


def _act(request: HttpRequest, plant: Plant, lines: QuerySet[OrderLine]) -> int:
    """Applies the chosen action to the ticked lines, or to every line that the filters find."""
    given, ticked, user = cleaned(BulkForm(request.POST)), set(request.POST.getlist("line")), user_of(request)
    chosen = {
        pk: line_key(order, line)
        for pk, order, line in lines.values_list("pk", "order", "line")
        if given["everything"] or str(pk) in ticked
    }
    if given["action"] == "priority":
        return order_book.set_on_lines(plant, user, chosen, "priority", given["priority"] or 0)
    if given["action"] not in PINS:
        return order_book.set_on_lines(plant, user, chosen, "status", given["action"])
    require(user, Ability.PLAN)
    if pins := dict.fromkeys(chosen.values(), PINS[given["action"]]):
        editing.revise(main_scenario(plant), user, None, lambda choices: edits.pin(plant, choices, pins))
    return len(pins)


urlpatterns = [path("book/", show, name="order-book")]
