"""The history page."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from dss.history.entries import SUBJECTS, History
from orders.access import Ability, page
from orders.models import Plant

PAGE_SIZE = 30


class Filters(forms.Form):
    subject = forms.ChoiceField(label=_("About"), choices=[("", _("Everything")), *SUBJECTS.items()], required=False)
    user = forms.CharField(label=_("User"), required=False)
    order = forms.CharField(label=_("Order"), required=False)


@page(get=Ability.READ)
def history(request: HttpRequest, plant: Plant) -> HttpResponse:
    form = Filters(request.GET)
    entries: Any = History(plant, **form.cleaned_data) if form.is_valid() else []
    shown = Paginator(entries, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "dss/history/page.html", {"form": form, "page": shown})


urlpatterns = [path("history/", history, name="history")]
