"""Pages for the tables of a plant's data."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from orders.access import Ability, page
from orders.models import Plant


@page(get=Ability.READ)
def overview(request: HttpRequest, plant: Plant) -> HttpResponse:
    return render(request, "base.html")


urlpatterns = [path("data/", overview, name="plant-data")]
