"""The page that looks up a heat number, an order or an order line."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from dss.core.kind import kind_of
from dss.releases.tracing import look_up
from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def trace(request: HttpRequest, plant: Plant) -> HttpResponse:
    sought = request.GET.get("q", "").replace("\0", "").strip()
    found = look_up(plant, number=sought, order=sought)
    context = {
        "note": kind_of(plant).pour.TRACE_NOTE,
        "sought": sought,
        "found": found,
        "castings": sum(each.castings for each in found),
        "customers": sorted({each.customer for each in found} - {""}),
    }
    return render(request, "dss/releases/trace.html", context)


urlpatterns = [path("cycles/trace/", trace, name="trace")]
