"""The home page, the list of plants, and the form for a new plant."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from orders.access import Ability, page, plants_of, role_of, user_of
from orders.models import Plant, Role
from orders.services.plants import create_plant
from orders.views.forms import NewPlantForm


@page(get=Ability.READ)
def home(request: HttpRequest) -> HttpResponse:
    first = plants_of(request.user).order_by("pk").first()
    return _landing(request, first) if first else redirect("plants")


@page(get=Ability.READ)
def plant_home(request: HttpRequest, plant: Plant) -> HttpResponse:
    return _landing(request, plant)


def _landing(request: HttpRequest, plant: Plant) -> HttpResponse:
    return redirect("reports" if role_of(request.user) == Role.MANAGER else "workbench-main", plant.code)


@page(get=Ability.READ)
def plants(request: HttpRequest) -> HttpResponse:
    return render(request, "dss/plants.html")


@page(get=Ability.EDIT, post=Ability.EDIT)
def new_plant(request: HttpRequest) -> HttpResponse:
    form = NewPlantForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        return redirect("import-orders", create_plant(form.instance, user_of(request)).code)
    context = {"form": form, "title": _("New plant"), "action": _("Create plant"), "back": "/plants/"}
    return render(request, "form.html", context)
