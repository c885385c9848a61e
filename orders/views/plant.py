"""A plant's own pages: what it holds, its settings, and its calendar."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from orders.access import Ability, can, page, user_of
from orders.calendar import Calendar
from orders.errors import InvalidDataError
from orders.models import Plant
from orders.services.editing import save_settings
from orders.tables.plant_data import tables_of
from orders.views.forms import PlantForm, show_faults
from orders.views.holidays import public_holidays
from orders.views.tables import frame

CYCLES_SHOWN = 6


@page(get=Ability.READ)
def overview(request: HttpRequest, plant: Plant) -> HttpResponse:
    counts = [(table, table.model.objects.filter(plant=plant).count()) for table in tables_of(plant)]
    calendar = Calendar.of(plant)
    first = calendar.first_cycle_from(plant.today())
    context = {
        "counts": counts,
        "to_do": next((table for table, count in counts if table.needed and not count), None),
        "stages": calendar.stages,
        "week": calendar.week,
        "cycles": [
            (cycle, _stage_days(calendar, cycle), calendar.delivery(cycle))
            for cycle in range(first, first + CYCLES_SHOWN)
        ],
    }
    return render(request, "orders/overview.html", frame(request, plant) | context)


def _stage_days(calendar: Calendar, cycle: int) -> list[tuple[date, int]]:
    """Each stage's first day, and how many of its usual working days are days off."""
    week, stages = calendar.week, (calendar.days(cycle, index) for index in range(len(calendar.stages)))
    return [(days[0], sum(week.usual_hours(day) > 0 and not week.works(day) for day in days)) for days in stages]


@page(get=Ability.EDIT, post=Ability.EDIT)
def settings(request: HttpRequest, plant: Plant) -> HttpResponse:
    form = PlantForm(
        request.POST if request.method == "POST" else None,
        instance=Plant.objects.get(pk=plant.pk),
        administers=can(request.user, Ability.ADMINISTER),
    )
    back = reverse("plant-data", args=[plant.code])
    if form.is_valid():
        try:
            save_settings(plant, user_of(request), {name: form.cleaned_data[name] for name in form.changed_data})
        except InvalidDataError as error:
            plant.refresh_from_db()
            show_faults(form, error)
        else:
            messages.success(request, _("The settings are saved."))
            return redirect(back)
    return render(request, "form.html", {"form": form, "title": _("Settings and calendar"), "back": back})


urlpatterns = [
    path("data/", overview, name="plant-data"),
    path("data/settings/", settings, name="plant-settings"),
    path("data/special-days/holidays/", public_holidays, name="public-holidays"),
]
