"""Deliveries fall on working days in every kind of plant, and its calendar cannot jump once a cycle is released."""

from datetime import date, timedelta

import pytest

from dss.core.cycles import next_cycle
from dss.delivery.quotes import give_quote
from dss.releases.releasing import release_run
from orders import clock, formats
from orders.calendar import Calendar
from orders.models import Plant, SpecialDay
from orders.services.plants import add_holidays, set_working_week
from tests.support import plants, rolling
from tests.support.plants import api_as, client_as
from tests.support.rolling import MONDAY
from tests.support.scenarios import work_off

KINDS = ["cycle", *rolling.KINDS]


def day(offset):
    return MONDAY + timedelta(days=offset)


@pytest.fixture(params=KINDS)
def any_plant(db, request):
    """Its next cycle starts work today, a Monday. A jobbing plant finishes it in the week from day 14."""
    with clock.set_to(next(rolling._moments)):
        if request.param != "cycle":
            yield rolling.make_plant(request.param)
        else:
            plant = plants.make_plant(objective="dates")
            Plant.objects.update(calendar_start=day(-7))
            plant.refresh_from_db()
            yield plant


def quoted(plant, *rows):
    rows = [{"part": "P", "alloy": "WCB", "poured_kg": 10, "quantity": 10} | row for row in rows or [{}]]
    return [line.delivery for line in give_quote(plant, None, rows).lines.all()]


def test_a_quote_falls_on_a_working_day(any_plant):
    friday = day(18 if any_plant.kind == "cycle" else 4)
    (usual,) = quoted(any_plant)
    assert usual == (MONDAY if any_plant.kind in ("daily", "shift") else friday)
    add_holidays(any_plant, None, [(usual, "Saint's day")])
    assert quoted(any_plant) == [day(1) if usual == MONDAY else friday - timedelta(days=1)]


def test_a_date_asked_for_on_a_day_off_is_met_on_the_working_day_before(any_plant):
    add_holidays(any_plant, None, [(day(39), "Saint's day")])
    assert quoted(any_plant, {"due": day(34)}, {"due": day(41)}) == [day(32), day(38)]


def test_extra_days_put_a_quote_back_to_a_working_day_and_marked_lines_share_one(any_plant):
    (ready,) = quoted(any_plant)
    to_saturday = 12 - ready.weekday()
    assert quoted(any_plant, {"extra_days": to_saturday}) == [ready + timedelta(days=to_saturday + 2)]
    lines = [{"order": "A", "line": "1", "extra_days": 14}, {"order": "A", "line": "2", "extra_days": 0}]
    late, early = quoted(any_plant, *lines)
    assert early < late
    assert quoted(any_plant, *(line | {"ship_together": True} for line in lines)) == [late, late]


def test_a_line_due_on_the_friday_of_its_finishing_week_is_on_time(any_plant):
    friday, api = day(18 if any_plant.kind == "cycle" else 4), api_as("planner")
    plants.add_line(any_plant, "A", part="P", quantity=10, poured_kg=10, due=friday)
    assert api.post(f"/api/v1/plants/{any_plant.code}/outlook/").status_code in (200, 202)
    work_off()
    (line,) = api.get(f"/api/v1/plants/{any_plant.code}/outlook/lines/").json()["results"]
    assert (line["days_late"], line["delivery"]) == (0, friday.isoformat())


@pytest.mark.parametrize("any_plant", ["cycle", "diecast"], indirect=True)
def test_a_plant_of_the_first_release_keeps_its_sundays_until_it_sets_a_working_week(any_plant):
    Plant.objects.update(delivers_any_day=True)
    sunday = day(20 if any_plant.kind == "cycle" else 6)
    assert quoted(any_plant) == [sunday]
    assert "no working week yet" in client_as("planner").get(f"/plants/{any_plant.code}/data/").text
    shift = {"code": "Day", "hours": 9, "last_weekday": "saturday", "starts_at": "06:00"}
    assert api_as("planner").post(f"/api/v1/plants/{any_plant.code}/shifts/", shift, format="json").status_code == 201
    assert quoted(any_plant) == [sunday - timedelta(days=1)]
    set_working_week(any_plant, None, "monday", "thursday")
    assert quoted(any_plant) == [sunday - timedelta(days=3)]


@pytest.mark.parametrize(
    ("change", "field"), [({"calendar_start": day(7)}, "calendar_start"), ({"period_days": 14}, "period_days")]
)
def test_a_calendar_that_would_jump_after_a_release_is_refused(any_plant, change, field):
    Plant.objects.update(calendar_start=day(-364))
    any_plant.refresh_from_db()
    plants.add_line(any_plant, "A", part="P", quantity=10, poured_kg=10, due=day(4))
    release_run(plants.planned(any_plant, "auto", time_limit=0.2), None)
    before, revision = quoted(any_plant), Plant.objects.get().revision
    answer = api_as("planner").patch(f"/api/v1/plants/{any_plant.code}/", change, format="json")
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)
    assert "set the calendar start to" in answer.json()["errors"][0]["message"]
    assert (quoted(any_plant), Plant.objects.get().revision) == (before, revision)


def test_the_period_can_change_with_the_start_that_the_refusal_names(any_plant):
    plants.add_line(any_plant, "A", part="P", quantity=10, poured_kg=10, due=day(4))
    release_run(plants.planned(any_plant, "auto", time_limit=0.2), None)
    api, route = api_as("planner"), f"/api/v1/plants/{any_plant.code}/"
    start = day(-21) if any_plant.kind == "cycle" else day(-7)
    refusal = api.patch(route, {"period_days": 14, "calendar_start": day(70)}, format="json").json()["errors"][0]
    assert refusal["message"].endswith(f"set the calendar start to {formats.day(start)}.")
    assert api.patch(route, {"period_days": 14, "calendar_start": start}, format="json").status_code == 200
    any_plant.refresh_from_db()
    assert Calendar.of(any_plant).work_starts(next_cycle(any_plant)) == day(7)


@pytest.mark.parametrize("any_plant", ["cycle", "diecast"], indirect=True)
def test_a_countrys_holidays_are_offered_and_stored_once(any_plant):
    api, route = api_as("planner"), f"/api/v1/plants/{any_plant.code}/public-holidays/"
    offered = {each["day"]: each for each in api.get(route, {"region": "SP", "year": 2030}).json()["holidays"]}
    assert [offered[each]["customary"] for each in ("2030-04-19", "2030-07-09", "2030-03-05")] == [False, False, True]
    assert not SpecialDay.objects.exists()
    rolling.add(any_plant, SpecialDay(day=date(2030, 5, 1), hours=4))
    answers = [api.post(route, {"country": "br", "year": 2030}, format="json").json() for _again in range(2)]
    assert [answer["created"] for answer in answers] == [9, 0]
    hours = dict(SpecialDay.objects.values_list("day", "hours"))
    assert (hours[date(2030, 4, 19)], hours[date(2030, 5, 1)], date(2030, 3, 5) in hours) == (0, 4, False)


@pytest.mark.parametrize(
    ("given", "field"),
    [({"country": "Narnia"}, "country"), ({"country": "US", "region": "SP"}, "region"), ({"year": 1}, "year")],
)
def test_an_unknown_country_region_or_year_is_named(plant, given, field):
    answer = api_as("manager").get("/api/v1/plants/tiny/public-holidays/", given)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


@pytest.mark.parametrize("any_plant", ["cycle"], indirect=True)
def test_the_page_adds_the_ticked_holidays_and_the_calendar_shows_them(any_plant):
    Plant.objects.update(time_zone="America/Chicago")
    client, address = client_as("planner"), "/plants/tiny/data/special-days/holidays/"
    assert "Thanksgiving" in client.get(address).text
    answer = client.post(address, {"country": "US", "day": ["2030-01-21", "2030-01-22"]}, follow=True)
    assert "1 holiday is added." in answer.text
    assert list(SpecialDay.objects.values_list("day", "note")) == [(day(14), "Martin Luther King Jr. Day")]
    assert "1 day off" in client.get("/plants/tiny/data/").text
