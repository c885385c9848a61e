import pytest

from dss.releases.releasing import withdraw
from orders import clock
from orders.models import Access
from orders.spreadsheets.download import XLSX_TYPE
from tests.support.cycles import counts, edit, run_of
from tests.support.plants import api_as

API = "/api/v1"


@pytest.fixture
def planner(db):
    return api_as("planner")


def listed(client, route, **query):
    return client.get(f"{API}/plants/tiny/{route}/", query).json()["results"]


def test_release_answers_200_also_when_repeated_and_409_for_another_plan(plant, book, planner):
    first, second = (run_of(plant, ("WCB", {book[0]: moulds})) for moulds in (8, 4))
    answers = [planner.post(f"{API}/runs/{run.pk}/release/") for run in (first, first, second)]
    assert [answer.status_code for answer in answers] == [200, 200, 409]
    assert answers[0].json() == answers[1].json()
    assert [(line["order"], line["castings"]) for line in answers[0].json()["lines"]] == [("A", 8)]


def test_a_stale_plan_answers_409_with_the_reason(plant, book, planner):
    run = run_of(plant, ("WCB", {book[0]: 8}))
    edit(book[0], quantity=3)
    answer = planner.post(f"{API}/runs/{run.pk}/release/")
    assert (answer.status_code, "A/1" in answer.json()["detail"]) == (409, True)


def test_a_cycle_lives_its_life_by_rest(plant, cycle, book, planner):
    route, line = f"{API}/releases/{cycle.pk}", book[0].pk
    heat = listed(planner, "heats")[0]["id"]
    poured = {"heats": [{"id": heat, "number": "H1", "lines": [{"order_line": line, "filled": 7}]}]}
    assert planner.post(f"{route}/pour/", poured).json()["state"] == "poured"
    scrap = {"lines": [{"order_line": line, "stage": "finishing", "castings": 2}]}
    for key in ("first", "first", "second"):
        records = planner.post(f"{route}/scrap/", scrap, headers={"Idempotency-Key": key}).json()["scrap"]
    assert counts(book[0]) == (5, 3, 0)
    assert planner.delete(f"{route}/scrap/{records[-1]['id']}/").status_code == 204
    assert planner.post(f"{route}/withdraw/", {"note": "Too late"}).status_code == 409
    closed = planner.post(f"{route}/close/", {"lines": [{"order_line": line, "good": 4}]}).json()
    assert (closed["state"], closed["lines"][0]["delivered"], closed["lines"][0]["returned"]) == ("closed", 4, 4)
    assert [(row["number"], row["poured_kg"]) for row in listed(planner, "heats")] == [("H1", 700), ("", 200)]
    assert [row["delivery"] for row in listed(planner, "deliveries", order="A")] == [plant.today().isoformat()]


@pytest.mark.parametrize(
    ("action", "body", "row", "field"),
    [
        ("withdraw", {}, None, "note"),
        ("pour", {"heat": []}, None, "heat"),
        ("pour", {"heats": [{"id": 10**30}]}, 1, "id"),
        ("scrap", {"lines": [{"order_line": 10**30, "stage": "pouring", "castings": 1}]}, 1, "order_line"),
        ("scrap", {"lines": [{"order_line": 1, "stage": "pouring", "castings": n} for n in (1, -1)]}, 2, "castings"),
        ("close", {"lines": [{"order_line": 1, "good": 1}] * 2}, None, "lines"),
        ("close", [], None, None),
    ],
)
def test_a_bad_body_answers_400_and_names_the_row_and_field(cycle, planner, action, body, row, field):
    answer = planner.post(f"{API}/releases/{cycle.pk}/{action}/", body)
    (fault,) = answer.json()["errors"]
    assert (answer.status_code, fault["row"], fault["field"]) == (400, row, field)


def test_an_erp_pulls_heats_and_dates_and_sees_a_withdrawal(cycle, book):
    erp, polled = api_as("erp"), clock.now().isoformat()
    heats = listed(erp, "heats", cycle=cycle.cycle)
    assert [(heat["furnace"], heat["turn"], heat["alloy"], heat["lines"][0]["moulds"]) for heat in heats] == [
        ("F1", 1, "WCB", 8),
        ("F1", 2, "CF8", 2),
    ]
    assert {row["delivery"] for row in listed(erp, "deliveries")} == {cycle.delivery.isoformat()}
    assert listed(erp, "heats", changed_since=polled) == listed(erp, "heats", cycle=10**30) == []
    withdraw(cycle, None, "No nickel")
    for route in ("releases", "heats", "deliveries"):
        assert listed(erp, route) == []
        assert {row["state"] for row in listed(erp, route, changed_since=polled)} == {"withdrawn"}
    page = erp.get(f"{API}/plants/tiny/heats/", {"changed_since": polled, "page_size": 1}).json()
    assert erp.get(page["next"]).json()["results"][0]["turn"] == 2


def test_conflicts_papers_and_the_report_are_there_to_read(cycle, book):
    manager, route = api_as("manager"), f"{API}/releases/{cycle.pk}"
    edit(book[0], status="cancelled")
    assert [each["order_line"] for each in manager.get(f"{route}/").json()["conflicts"]] == [book[0].pk]
    assert manager.get(f"{route}/papers/").json()["papers"][1]["facts"]["Alloy"] == "WCB"
    report = manager.get(f"{route}/report/").json()
    assert (report["measures"][0]["planned"], report["weighted"]["objective"]) == (12000, cycle.run.objective)
    for paper in ("papers", "report"):
        assert manager.get(f"{route}/{paper}/xlsx/", headers={"Accept": XLSX_TYPE})["Content-Type"] == XLSX_TYPE


def test_only_a_planner_of_the_plant_acts_on_a_cycle(cycle, planner):
    routes = [f"releases/{cycle.pk}/{action}" for action in ("withdraw", "pour", "scrap", "close")]
    routes.append(f"runs/{cycle.run_id}/release")
    for client in (api_as("erp"), api_as("manager")):
        assert {client.post(f"{API}/{route}/").status_code for route in routes} == {403}
    Access.objects.update(all_plants=False)
    assert {planner.post(f"{API}/{route}/").status_code for route in routes} == {404}
    assert planner.get(f"{API}/releases/{cycle.pk}/report/").status_code == 404
