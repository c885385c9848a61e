"""One tiny plant of each kind with a rolling horizon. Each can make 100 castings of part P in a week."""

from datetime import UTC, date, datetime, timedelta
from itertools import count

import pytest

from dss.releases.releasing import release_run
from dss.runs.inputs import view_of
from orders import clock, models
from orders.models import Alloy, Part, Plant
from orders.services.plants import create_plant
from orders.services.writing import changing
from tests.support import plants

KINDS = ["daily", "shift", "diecast"]
# Each test has its own moment, since ids repeat between tests and what is cached is known by id and time.
_moments = (datetime(2030, 1, 7, 6, tzinfo=UTC) + timedelta(milliseconds=step) for step in count())
MONDAY = date(2030, 1, 7)


def make_plant(kind):
    plant = create_plant(Plant(code=kind, name=kind, kind=kind, calendar_start=MONDAY, horizon_days=14), None)
    with changing(plant, None) as change:
        for code in ("WCB", "CF8"):
            change.save(alloy := Alloy(plant=plant, code=code))
            change.save(Part(plant=plant, code={"WCB": "P", "CF8": "Q"}[code], alloy=alloy, poured_kg=10))
        for record in EQUIPMENT[kind](plant):
            record.plant = plant
            change.save(record)
    return plant


def _daily(plant):
    yield models.Shift(code="A", hours=8)
    yield models.Furnace(code="F1", capacity_kg=100, heat_minutes=240, heat_cost=50)


def _shift(plant):
    yield models.Shift(code="A", hours=8)
    yield models.MeltShop(code="F1", melt_kg_per_hour=25)
    yield models.MouldingMachine(code="M1", moulds_per_hour=10)
    yield from (models.AlloySetup(alloy=alloy, setup_cost=50) for alloy in Alloy.objects.filter(plant=plant))


def _diecast(plant):
    yield (machine := models.CastingMachine(code="M1", hours=100))
    for part in Part.objects.filter(plant=plant):
        yield models.Route(part=part, machine=machine, shots_per_hour=1, setup_cost=50)


EQUIPMENT = {"daily": _daily, "shift": _shift, "diecast": _diecast}


def order(plant, number, quantity, week, part="P", **fields):
    """Due on the Sunday that ends this week."""
    fields = {"alloy": {"P": "WCB", "Q": "CF8"}[part], "poured_kg": 10, "unit_price": 100, "unit_cost": 60} | fields
    due = MONDAY + timedelta(weeks=week, days=-1)
    return plants.add_line(plant, number, part=part, quantity=quantity, due=due, **fields)


def add(plant, record):
    with changing(plant, None) as change:
        record.plant = plant
        change.save(record)


def shut(plant, *weeks):
    for week in weeks:
        if plant.kind == "diecast":
            add(plant, models.MachineHours(cycle=week, machine=models.CastingMachine.objects.get(), hours=0))
        for day in range(5) if plant.kind != "diecast" else ():
            add(plant, models.SpecialDay(day=MONDAY + timedelta(weeks=week - 1, days=day), hours=0))


def made_by_week(run):
    schedule = view_of(run).schedule
    return [sum(lot.good for lot in schedule.lots if schedule.periods[lot.period].cycle == week) for week in (1, 2)]


def planned(plant, **arguments):
    """These problems are proved long before the limit."""
    return plants.planned(plant, "auto", time_limit=60, **arguments)


def released(plant):
    return release_run(planned(plant), None)


def part(plant, code="P"):
    return Part.objects.get(plant=plant, code=code)


def opening_stock(run, code="P"):
    return next(item["stock"] for item in run.input.facts["items"] if item["id"] == code)


@pytest.fixture(params=KINDS)
def shop(db, request):
    with clock.set_to(next(_moments)):
        yield make_plant(request.param)
