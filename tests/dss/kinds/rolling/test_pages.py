"""The shared pages and routes, on each kind with a rolling horizon."""

import pytest
from django.urls import reverse

from dss.models import Release, Run, Scenario
from dss.runs.solving import solve_here
from dss.web.navigation import SECTIONS
from orders.models import Plant
from orders.services.plants import create_plant
from orders.tables.plant_data import tables_of
from tests.support.plants import api_as, client_as
from tests.support.rolling import KINDS, order, part


def text_of(client, address):
    answer = client.get(address, follow=True)
    assert answer.status_code == 200, address
    return answer.content.decode(errors="ignore") if not answer.streaming else ""


def work():
    for run in Run.objects.filter(status="queued"):
        assert solve_here(run).status == "done"


@pytest.mark.parametrize("kind", KINDS)
def test_an_empty_plant_shows_every_tab_and_says_what_it_lacks(db, kind):
    plant, client = create_plant(Plant(code="new", name="New", kind=kind), None), client_as("administrator")
    pages = {route: text_of(client, reverse(route, args=["new"])) for route, _label in SECTIONS}
    assert "Add one under Plant data" in pages["workbench-main"]
    assert "Fill in this table next" in pages["plant-data"]
    for table in tables_of(plant):
        assert table.title in text_of(client, reverse("table", args=["new", table.slug]))
    assert api_as("planner").post("/api/v1/plants/new/runs/", {}, format="json").status_code == 409


def test_a_cycle_through_the_pages(shop):
    client, home = client_as("planner"), f"/plants/{shop.code}/"
    line = order(shop, "A", 40, week=1)
    order(shop, "B", 130, week=2)
    order(shop, "C", 5, week=9, part="Q")
    text_of(client, home + "plan/")
    route = {"code": shop.code, "scenario": Scenario.objects.get().pk}
    for action, data in (("plan", {"time_limit": 60}), ("weigh", {"stock": 2}), ("plan", {"time_limit": 60})):
        client.post(reverse(f"workbench-{action}", kwargs=route), data)
        work()
    assert "Stock and backlog" in text_of(client, home + "plan/")
    assert "130 of 130 castings" in text_of(client, reverse("workbench-lines", kwargs=route))
    assert "where this plan ends" in text_of(client, reverse("workbench-line", kwargs=route) + "?key=C/1")
    assert "good castings of P" in text_of(client, reverse("workbench-line", kwargs=route) + "?key=B/1")
    assert "Capacities to try" in text_of(client, reverse("workbench-capacities", kwargs=route))
    client.post(reverse("workbench-bottlenecks", kwargs=route))
    work()
    assert "Try as a scenario" in text_of(client, reverse("workbench-bottlenecks", kwargs=route))
    client.post(reverse("workbench-lock", kwargs=route), {"heat": "F1·1"})
    release_page = reverse("release-run", args=[shop.code, Scenario.objects.get().run_id])
    assert "Release to the shop" in text_of(client, release_page)
    client.post(release_page)
    release = Release.objects.get()
    page = {name: reverse(name, args=[shop.code, release.pk]) for name in ("cycle-pour", "cycle-close", "report")}
    assert "Dispatch list" in text_of(client, reverse("cycle-papers", args=[shop.code, release.pk]))
    lot = release.lots.first()
    assert f"good-{lot.pk}" in text_of(client, page["cycle-pour"])
    client.post(page["cycle-pour"], {f"poured-{lot.pk}": lot.planned - 3})
    client.post(page["cycle-close"], {f"line-{line.pk}": 39})
    line.refresh_from_db()
    assert (line.delivered, part(shop).stock) == (39, 27)
    assert "Castings left in stock" in text_of(client, page["report"])
    for name in ("cycle", "cycle-papers-xlsx", "report-xlsx"):
        text_of(client, reverse(name, args=[shop.code, release.pk]))
    for tab, _label in SECTIONS:
        text_of(client, reverse(tab, args=[shop.code]))


def test_a_cycle_by_rest(shop):
    api, home = api_as("planner"), f"/api/v1/plants/{shop.code}/"
    rows = [{"order": "E1", "line": "1", "part": "P", "quantity": 30, "due": "2030-01-13", "unit_price": 100}]
    assert api.post(home + "order-lines/bulk/", rows, format="json").json()["created"] == 1
    run = api.post(home + "runs/", {"weights": {"stock": 2}, "time_limit": 60}, format="json").json()["id"]
    work()
    assert api.get(f"/api/v1/runs/{run}/problem/").json()["kind"] == shop.kind
    release = api.post(f"/api/v1/runs/{run}/release/").json()["id"]
    lots = api.get(home + "lots/").json()["results"]
    assert sum(lot["expected"] for lot in lots) == 30
    record = {"lots": [{"id": lots[0]["id"], "good": lots[0]["planned"] - 2}]}
    assert api.post(f"/api/v1/releases/{release}/pour/", record, format="json").json()["lines"][0]["returned"] == 2
    assert api.post(f"/api/v1/releases/{release}/close/", {}, format="json").json()["lines"][0]["delivered"] == 28
    assert api.get(home + "order-lines/").json()["results"][0]["open_quantity"] == 2
