"""A plant small enough to work by hand, and users of each role."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from knox.models import AuthToken
from rest_framework.test import APIClient

from dss.core.cycles import next_cycle
from dss.runs.queue import start_run
from dss.runs.solving import solve_here
from orders.calendar import Calendar
from orders.models import Access, Alloy, AlloyPair, Customer, Furnace, Operation, OrderLine, Part, Plant, Reactor, Stage
from orders.services.plants import create_plant
from orders.services.writing import changing


def make_plant(code="tiny", objective="margin"):
    """Two heats of 1,000 kg at 100 each, 600 minutes of grinding at 10 a mould, and no WCB straight after CF8."""
    plant = create_plant(Plant(code=code, name=code.title(), objective=objective), None)
    with changing(plant, None) as change:
        wcb = Alloy(plant=plant, code="WCB", price_per_kg=10, cost_per_kg=6)
        cf8 = Alloy(plant=plant, code="CF8", price_per_kg=20, cost_per_kg=14)
        reactor = Reactor(plant=plant, code="R1", max_heats=2)
        for record in (wcb, cf8, reactor):
            change.save(record)
        change.save(AlloyPair(plant=plant, before=cf8, after=wcb, rule="forbidden"))
        change.save(Furnace(plant=plant, code="F1", reactor=reactor, capacity_kg=1000, heat_cost=100))
        stage = Stage.objects.get(plant=plant, code="finishing")
        change.save(Operation(plant=plant, code="grinding", stage=stage, capacity_min=600, minutes_per_mould=10))
    return plant


def add_line(plant, order, *, alloy="WCB", part=None, customer=None, **fields):
    """One casting of 100 kg due in 60 days, unless told otherwise."""
    today = plant.today()
    fields = {
        "line": "1",
        "quantity": 1,
        "poured_kg": 100,
        "due": today + timedelta(days=60),
        "entered": today,
    } | fields
    with changing(plant, None) as change:
        grade = Alloy.objects.get(plant=plant, code=alloy)
        pattern, _ = Part.objects.get_or_create(plant=plant, code=part or f"P-{order}", defaults={"alloy": grade})
        buyer = customer and Customer.objects.get_or_create(plant=plant, name=customer)[0]
        line = OrderLine(plant=plant, order=order, alloy=grade, part=pattern, customer=buyer, **fields)
        change.save(line)
    return line


def planned(plant, method="greedy", **arguments):
    """A finished run, solved in this process."""
    return solve_here(start_run(plant, None, method=method, **arguments))


def user_with(role):
    user, created = User.objects.get_or_create(username=role)
    if created:
        Access.objects.create(user=user, role=role)
    return user


def client_as(role):
    client = Client()
    client.force_login(user_with(role), "django.contrib.auth.backends.ModelBackend")
    return client


def api_as(role):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Token {AuthToken.objects.create(user_with(role))[1]}")
    return client


@pytest.fixture
def plant(db):
    return make_plant()


@pytest.fixture
def dates_plant(db):
    return make_plant(objective="dates")


def due_in(plant, cycles):
    """The delivery date of the next cycle to plan, or of the one so many cycles after it."""
    return Calendar.of(plant).delivery(next_cycle(plant) + cycles)
