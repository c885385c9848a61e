"""The reports that span cycles: on time and in full, scrap, and metal needed. `?xlsx` downloads each."""

from datetime import date, timedelta

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.delivery.metal import MetalNeeds
from dss.releases.punctuality import Punctuality
from dss.releases.report import USUAL_SPAN_DAYS
from dss.releases.scrap_analysis import HIGHEST_SCRAP_PCT, ScrapAnalysis
from orders import formats
from orders.access import Ability, page, user_of
from orders.errors import Fault, InvalidDataError
from orders.models import Part, Plant
from orders.services.editing import save_row
from orders.spreadsheets.download import download
from orders.views.forms import date_box

PAGE_SIZE = 50


class SpanForm(forms.Form):
    since = forms.DateField(label=gettext_lazy("Since"), widget=date_box())

    def __init__(self, request: HttpRequest, plant: Plant) -> None:
        self.usual = plant.today() - timedelta(days=USUAL_SPAN_DAYS)
        super().__init__({"since": request.GET.get("since") or self.usual}, label_suffix="")

    @property
    def day(self) -> date:
        return self.cleaned_data["since"] if self.is_valid() else self.usual


class ScrapRateForm(forms.Form):
    scrap_pct = forms.FloatField(min_value=0, max_value=HIGHEST_SCRAP_PCT)


@page(get=Ability.READ)
def customers(request: HttpRequest, plant: Plant) -> HttpResponse:
    span = SpanForm(request, plant)
    found = Punctuality(plant, span.day)
    if "xlsx" in request.GET:
        return download(found.sheets(), f"{plant.code}-on-time")
    shown = Paginator(found.customers, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "dss/releases/customers.html", {"span": span, "total": found.total, "page": shown})


@page(get=Ability.READ)
def scrap(request: HttpRequest, plant: Plant) -> HttpResponse:
    span = SpanForm(request, plant)
    found = ScrapAnalysis.since(plant, span.day)
    if "xlsx" in request.GET:
        return download(found.sheets(), f"{plant.code}-scrap")
    shown = Paginator(found.by_part, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "dss/releases/scrap_analysis.html", {"span": span, "scrap": found, "page": shown})


@page(post=Ability.EDIT)
def set_scrap_rate(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    part, form = get_object_or_404(Part, plant=plant, pk=pk), ScrapRateForm(request.POST)
    if not form.is_valid():
        raise InvalidDataError(Fault(str(form.errors["scrap_pct"][0]), "scrap_pct"))
    save_row(plant, user_of(request), Part, pk, form.cleaned_data)
    figures = {"part": part, "rate": formats.percent(form.cleaned_data["scrap_pct"] / 100, 1)}
    messages.success(request, _("%(part)s is now planned with %(rate)s scrap.") % figures)
    return redirect(reverse("report-scrap", args=[plant.code], query=request.GET))


@page(get=Ability.READ)
def metal(request: HttpRequest, plant: Plant) -> HttpResponse:
    needs = MetalNeeds(plant)
    if "xlsx" in request.GET:
        return download(needs.sheets(), f"{plant.code}-metal")
    alloys = [(alloy, needs.colours.get(alloy)) for alloy in needs.kg]
    return render(request, "dss/releases/metal.html", {"needs": needs, "alloys": alloys})


urlpatterns = [
    path("reports/customers/", customers, name="report-customers"),
    path("reports/scrap/", scrap, name="report-scrap"),
    path("reports/scrap/<int:pk>/", set_scrap_rate, name="report-scrap-rate"),
    path("reports/metal/", metal, name="report-metal"),
]
