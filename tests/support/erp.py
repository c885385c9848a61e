"""A tiny plant of every kind, as an ERP and a planner meet it through the API."""

from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from orders import clock
from tests.support import plants, rolling

# Each test has its own moment, since ids repeat between tests and what is cached is known by id and time.
_moments = (datetime(2030, 1, 7, 7, tzinfo=UTC) + timedelta(seconds=step) for step in count())


class Link:
    """Each plant can make 100 castings of part P, of 10 kg, in the next cycle. A jobbing plant can make fewer: 60."""

    def __init__(self, plant):
        self.plant, self.url = plant, f"/api/v1/plants/{plant.code}/"
        self.erp, self.planner = plants.api_as("erp"), plants.api_as("planner")

    def row(self, order, quantity, **fields):
        """Due when the next cycle delivers."""
        row = {"order": order, "line": "1", "part": "P", "alloy": "WCB", "poured_kg": 10, "quantity": quantity}
        return row | {"due": self.day(0), "unit_price": 100, "unit_cost": 60} | fields

    def day(self, cycles):
        return plants.due_in(self.plant, cycles).isoformat()

    def push(self, *rows):
        answer = self.erp.post(self.url + "order-lines/bulk/", list(rows))
        assert answer.status_code == 200, answer.text

    def plan(self):
        return plants.planned(self.plant) if self.plant.kind == "cycle" else rolling.planned(self.plant)

    def recheck(self, run):
        return self.planner.get(f"/api/v1/runs/{run.pk}/recheck/").json()

    def release(self, run, **body):
        return self.planner.post(f"/api/v1/runs/{run.pk}/release/", body)

    def released(self, quantity=20):
        self.push(self.row("A", quantity))
        return self.release(self.plan()).json()

    def rows(self, name, **filters):
        answer = self.erp.get(f"{self.url}{name}/", filters)
        assert answer.status_code == 200, answer.text
        return answer.json()["results"]

    def revision(self):
        self.plant.refresh_from_db()
        return self.plant.revision


@pytest.fixture(params=["margin", "dates", *rolling.KINDS])
def link(db, request):
    with clock.set_to(next(_moments)):
        is_rolling = request.param in rolling.KINDS
        yield Link(rolling.make_plant(request.param) if is_rolling else plants.make_plant(objective=request.param))
