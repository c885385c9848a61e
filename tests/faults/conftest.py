"""Installs to break: one on SQLite and, where they are installed, one on PostgreSQL and Redis."""

import os
import sqlite3
from contextlib import closing
from datetime import date
from itertools import count

import psycopg
import pytest

from tests.support import services
from tests.support.server import Server, wait_for

_codes = count(1)
TODAY = date.today().isoformat()
INSTALL = """
from django.contrib.auth.models import User
from knox.models import AuthToken
from dss import demo
from dss.ops.backups.services import migrate
migrate()
demo.install()
print(AuthToken.objects.create(User.objects.get(username="planner"))[1])
"""


class Site(Server):
    def sql(self, statement, file="fornada"):
        if url := self.environment.get("DATABASE_URL"):
            connection = psycopg.connect(url, autocommit=True)
        else:
            connection = sqlite3.connect(self.home / f"{file}.sqlite3", timeout=60, isolation_level=None)
        with closing(connection):
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def copy_to(self, home):
        copy = Site(home)
        copy.tokens = dict(self.tokens)
        self.sql(f"VACUUM INTO '{home / 'fornada.sqlite3'}'")
        return copy

    def new_plant(self):
        """The route of a plant of its own, with two lines that are due and fit in one cycle."""
        route = f"plants/p{next(_codes)}/"
        steps = {
            "plants/": {"code": route.split("/")[1], "name": "Plant"},
            f"{route}alloys/": {"code": "WCB", "price_per_kg": 10},
            f"{route}reactors/": {"code": "R1", "max_heats": 2},
            f"{route}furnaces/": {"code": "F1", "reactor": "R1", "capacity_kg": 1000},
            f"{route}order-lines/bulk/": book(range(2)),
        }
        assert {self.api("POST", step, body)[0] for step, body in steps.items()} == {200, 201}
        return route

    def plan(self, route):
        return self.finished_run(self.api("POST", f"{route}runs/", {"method": "greedy"})[1]["id"])

    def lines(self, route):
        return self.api("GET", f"{route}order-lines/?page_size=1000")[1]["results"]

    def long_run(self):
        """A run on the demo's steel plant that has a plan, and would go on for ten minutes."""
        run_id = self.api("POST", "plants/steel/runs/", {"time_limit": 600})[1]["id"]
        return wait_for(lambda: (run := self.run(run_id))["lookahead"] and run, "a first plan")

    def run(self, run_id):
        return self.api("GET", f"runs/{run_id}/")[1]

    def cancel(self, run):
        self.api("POST", f"runs/{run['id']}/cancel/")
        return self.finished_run(run["id"])

    def wait_for_attempt(self, run, number):
        """Returns the process id of the worker that makes it."""
        query = f"SELECT worker FROM dss_run WHERE id = {run['id']} AND status = 'running' AND attempts = {number}"
        return int(wait_for(lambda: self.sql(query), f"attempt {number}")[0][0].split("-")[-2])


def book(orders, quantity=3):
    line = {"line": "1", "part": "P", "alloy": "WCB", "quantity": quantity, "poured_kg": 100, "due": TODAY}
    return [line | {"order": f"N{order}"} for order in orders]


def book_cost(run):
    """What a run minimises. A better plan of the whole book may be worth less in its next cycle alone."""
    return run["lookahead"]["objective"]


def _need_services():
    if not services.INSTALLED:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("left out: needs PostgreSQL and Redis installed")


@pytest.fixture(scope="package")
def postgres():
    _need_services()
    with services.Postgres() as server:
        yield server


@pytest.fixture(scope="package")
def broker():
    _need_services()
    with services.Redis() as server:
        yield server


@pytest.fixture(scope="package")
def still(tmp_path_factory):
    """The demo on SQLite with no server, so that nothing changes it. Copying it is quicker than installing it."""
    site = Site(tmp_path_factory.mktemp("still"))
    site.tokens["planner"] = site.shell(INSTALL)
    return site


@pytest.fixture(scope="package")
def sqlite_site(tmp_path_factory, still):
    with still.copy_to(tmp_path_factory.mktemp("sqlite")) as site:
        yield site


@pytest.fixture(scope="package")
def postgres_site(tmp_path_factory, postgres, broker):
    with Site(
        tmp_path_factory.mktemp("postgres"), "--demo", DATABASE_URL=postgres.new_database(), REDIS_URL=broker.url
    ) as site:
        yield site


@pytest.fixture(params=["sqlite", "postgres"])
def site(request):
    return request.getfixturevalue(f"{request.param}_site")
