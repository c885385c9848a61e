"""The plan page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from dss.cycles import next_cycle
from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def plan(request: HttpRequest, plant: Plant) -> HttpResponse:
    return render(request, "dss/plan.html", {"cycle": next_cycle(plant)})


urlpatterns = [path("plan/", plan, name="plan")]
