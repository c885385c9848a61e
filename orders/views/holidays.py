"""The page that offers a country's public holidays as days off."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import ngettext

from orders.access import Ability, page, user_of
from orders.models import Plant
from orders.public_holidays import countries, holidays_of, likely_country, regions_of
from orders.services.plants import add_holidays
from orders.tables.plant_data import find_table
from orders.views.tables import frame
from orders.working_week import WorkingWeek


@page(get=Ability.EDIT, post=Ability.EDIT)
def public_holidays(request: HttpRequest, plant: Plant) -> HttpResponse:
    table, given = find_table(plant, "special-days"), request.POST if request.method == "POST" else request.GET
    country = given.get("country", likely_country(plant)).upper()
    regions = regions_of(country)
    # A region may be left over from the country that was chosen before.
    region = given.get("region", "") if given.get("region") in regions else ""
    offered = holidays_of(plant, country, region) if country else []
    if request.method == "POST":
        ticked = [(each.day, each.name) for each in offered if each.day.isoformat() in given.getlist("day")]
        count = add_holidays(plant, user_of(request), ticked)
        sentence = ngettext("%(count)d holiday is added.", "%(count)d holidays are added.", count)
        messages.success(request, sentence % {"count": count})
        return redirect("table", plant.code, table.slug)
    week = WorkingWeek.of(plant)
    context = {"countries": countries(), "country": country, "regions": regions, "region": region}
    rows = [(each, week.usual_hours(each.day) > 0) for each in offered]
    return render(request, "orders/holidays.html", frame(request, plant, table) | context | {"rows": rows})
