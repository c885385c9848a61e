"""The guided set-up of a plant, which ends by starting its first plan."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from dss.workbench import editing
from dss.workbench.manage import main_scenario
from orders.access import Ability, page, user_of
from orders.errors import ConflictError, InvalidDataError
from orders.models import OrderLine, Plant
from orders.setup import estimates
from orders.setup.first_plant import set_up
from orders.views.forms import show_faults
from orders.views.setup_forms import SetupForm

_EXAMPLE_FURNACE_KG = 1000


@page(get=Ability.EDIT, post=Ability.EDIT)
def guide(request: HttpRequest, plant: Plant) -> HttpResponse:
    form = SetupForm(plant, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            set_up(plant, user_of(request), form.answers())
        except InvalidDataError as error:
            plant.refresh_from_db()
            show_faults(form, error)
        else:
            return _plan(request, plant) if "plan" in request.POST else _saved(request, plant)
    context = {
        "form": form,
        "has_orders": OrderLine.objects.filter(plant=plant).to_plan().exists(),
        "example": {"kg": _EXAMPLE_FURNACE_KG, "cost": estimates.heat_cost(_EXAMPLE_FURNACE_KG, plant.currency)},
    }
    return render(request, "orders/setup.html", context)


def _saved(request: HttpRequest, plant: Plant) -> HttpResponse:
    messages.success(request, _("The set-up is saved."))
    return redirect("plant-data", plant.code)


def _plan(request: HttpRequest, plant: Plant) -> HttpResponse:
    try:
        editing.plan(main_scenario(plant), user_of(request), None, time_limit=editing.PLAN_SECONDS)
    except ConflictError as error:
        messages.warning(request, str(error))
    return redirect("workbench-main", plant.code)


urlpatterns = [path("data/setup/", guide, name="plant-setup")]
