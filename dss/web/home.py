"""The home page, the list of plants, and the form for a new plant."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from orders.access import Ability, page, plants_of, user_of
from orders.services.plants import create_plant
from orders.views.forms import NewPlantForm


@page(get=Ability.READ)
def home(request: HttpRequest) -> HttpResponse:
    first = plants_of(request.user).order_by("pk").first()
    return redirect("workbench-main", first.code) if first else redirect("plants")


@page(get=Ability.READ)
def plants(request: HttpRequest) -> HttpResponse:
    return render(request, "dss/plants.html")


@page(get=Ability.EDIT, post=Ability.EDIT)
def new_plant(request: HttpRequest) -> HttpResponse:
    form = NewPlantForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        return redirect("plant-data", create_plant(form.instance, user_of(request)).code)
    context = {"form": form, "title": _("New plant"), "action": _("Create plant"), "back": "/plants/"}
    return render(request, "form.html", context)
