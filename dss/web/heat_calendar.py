"""The calendar file of a plant's released heats."""

from django.http import HttpRequest, HttpResponse
from django.urls import path

from dss.kinds.cycle.timetable.calendar_file import heat_calendar
from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def download_calendar(request: HttpRequest, plant: Plant) -> HttpResponse:
    return heat_calendar(plant)


urlpatterns = [path("cycles/heats.ics", download_calendar, name="heat-calendar")]
