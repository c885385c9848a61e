"""An ERP that repeats itself, polls for changes, and sends its master data."""

from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from rest_framework.test import APIClient

from dss.kinds.cycle.planning import problem
from dss.models import Run
from dss.runs.findings import COMPILING
from dss.runs.queue import start_run
from orders import clock
from orders.models import CastingMachine, Furnace, MeltShop, OrderLine, Part, Route
from tests.support.erp import Link
from tests.support.plants import add_line, api_as, client_as, make_plant
from tests.support.scenarios import work_off


def repeated(link, route, body):
    """Sends it twice. The first changes the plant, and the second nothing."""
    before = link.revision()
    first = link.planner.post(f"/api/v1/{route}/", body)
    after = link.revision(), link.plant.updated_at, link.rows("history"), link.rows("order-lines")
    again = link.planner.post(f"/api/v1/{route}/", body)
    assert (first.status_code, again.json(), after[0] > before) == (200, first.json(), True)
    assert (link.revision(), link.plant.updated_at, link.rows("history"), link.rows("order-lines")) == after
    return first.json()


def test_a_repeated_release_withdrawal_or_close_changes_nothing(link):
    link.push(link.row("A", 20))
    run = link.plan()
    release = repeated(link, f"runs/{run.pk}/release", {})
    repeated(link, f"releases/{release['id']}/withdraw", {"note": "Too early"})
    release = link.release(run).json()
    link.planner.post(f"/api/v1/releases/{release['id']}/pour/")
    assert repeated(link, f"releases/{release['id']}/close", {})["state"] == "closed"


def test_a_conflict_is_polled_when_it_comes_and_when_it_goes(link):
    since = link.released()["updated_at"]
    lists = ("releases", "deliveries", "heats" if link.plant.kind == "cycle" else "lots")
    link.push(link.row("OTHER", 1))
    assert [link.rows(name, changed_since=since) for name in lists] == [[], [], []]
    due = OrderLine.objects.get(order="A").due.isoformat()
    for status, is_conflict in (("cancelled", True), ("open", False)):
        link.push(link.row("A", 20, status=status, due=due))
        revision = link.revision()
        assert all(link.rows(name, changed_since=since) for name in reversed(lists))
        (release,) = link.rows("releases", changed_since=since)
        assert any("cancelled" in each["message"] for each in release["conflicts"]) == is_conflict
        since = release["updated_at"]
        assert (link.rows("releases", changed_since=since), link.revision()) == ([], revision)


def test_each_step_of_a_quote_is_polled(link):
    link.push(link.row("A", 1))
    since = "2020-01-01T00:00:00Z"

    def polled():
        nonlocal since
        quotes = link.rows("quotes", changed_since=since)
        since = quotes[-1]["updated_at"] if quotes else since
        return [(quote["id"], quote["state"]) for quote in quotes]

    def later(**time):
        return clock.set_to(clock.now() + timedelta(**time))

    first, second, third = (link.erp.post(link.url + "quotes/", [link.row("Q", 2)]).json() for _ in range(3))
    assert (len(polled()), polled()) == (3, [])
    with later(seconds=1):
        link.erp.post(f"/api/v1/quotes/{first['id']}/accept/")
        assert polled() == [(first["id"], "accepted")]
        link.push(link.row("B", 2, quote=str(first["id"]), due=first["delivery"]))
        assert polled() == [(first["id"], "ordered")]
        link.erp.post(f"/api/v1/quotes/{second['id']}/cancel/")
        assert polled() == [(second["id"], "cancelled")]
    with later(days=link.plant.quote_valid_days + 1):
        assert (third["id"], "expired") in polled()
        assert polled() == []


def test_paging_by_after_skips_no_row_that_changes_meanwhile(plant):
    link, filters = Link(plant), {"changed_since": "2020-01-01T00:00:00Z", "page_size": 2}
    for number in range(4):
        link.push(link.row(f"S{number}", 1))
    page, seen = link.erp.get(link.url + "order-lines/", filters).json(), []
    link.push(link.row("S0", 2))
    while page["next"]:
        seen += [line["order"] for line in page["results"]]
        after = parse_qs(urlsplit(page["next"]).query)["after"][0]
        page = link.erp.get(link.url + "order-lines/", filters | {"after": after}).json()
    assert [*seen, *(line["order"] for line in page["results"])] == ["S0", "S1", "S2", "S3", "S0"]


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("order-lines/?ordr=A", "ordr"),
        ("order-lines/?order=A&order=B", "order"),
        ("parts/?name=P", "name"),
        ("runs/?changed_since=2020-01-01", "changed_since"),
        ("history/?since=1", "since"),
        ("heats/?furnace=F1", "furnace"),
        ("outlook/?order=A", "order"),
        ("?code=tiny", "code"),
    ],
)
def test_an_unknown_filter_is_refused(plant, route, field):
    answer = api_as("erp").get(f"/api/v1/plants/tiny/{route}")
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (400, field)


def test_a_wrong_method_or_plant_is_named_before_a_wrong_parameter_or_body(plant):
    planner = api_as("planner")
    assert planner.put("/api/v1/runs/1/why/?line=A/1").status_code == 405
    for route in ("runs/1/why/?line=A/1", "plants/none/returns/", "plants/none/public-holidays/"):
        assert planner.post(f"/api/v1/{route}").status_code == 404


def test_a_misspelt_dry_run_stores_nothing(plant):
    link = Link(plant)
    answer = link.erp.post(link.url + "order-lines/bulk/?dryrun=true", [link.row("A", 1)])
    assert (answer.status_code, "dry_run" in answer.text, OrderLine.objects.count()) == (400, True, 0)


def test_the_bulk_route_tries_first_and_cancels_what_is_missing(link):
    link.push(link.row("A", 1), link.row("B", 1))
    bulk, rows, revision = link.url + "order-lines/bulk/", [link.row("A", 2), link.row("C", 1)], link.revision()
    counts = {"created": 1, "updated": 1, "unchanged": 0}
    assert link.erp.post(bulk + "?dry_run=true", rows).json() == counts
    tried = link.erp.post(bulk + "?dry_run=true&cancel_missing=true", rows).json()
    assert tried.items() >= (counts | {"cancelled": 1, "missing": ["B/1"]}).items()
    assert link.erp.post(bulk + "?dry_run=true", [link.row("A", -1)]).json()["errors"][0]["field"] == "quantity"
    assert link.erp.post(bulk + "?cancel_missing=true", []).status_code == 400
    assert link.revision() == revision
    assert link.erp.post(bulk + "?cancel_missing=true", rows).json().items() >= (counts | {"cancelled": 1}).items()
    assert {line["order"]: line["status"] for line in link.rows("order-lines")} == {
        "A": "open",
        "B": "cancelled",
        "C": "open",
    }


def test_parts_and_stock_are_sent_in_bulk_and_found_by_code(link):
    bulk = link.url + "parts/bulk/"
    rows = [{"code": code, "alloy": "WCB", "poured_kg": 5, "unit_price": 9} for code in ("X/1", "Y")]
    assert link.erp.post(bulk + "?dry_run=true", rows).json() == {"created": 2, "updated": 0, "unchanged": 0}
    assert link.rows("parts", code="Y") == []
    link.erp.post(bulk, rows)
    stock = [{"code": "X/1", "stock": 7, "unit_price": None}, {"code": "Y", "stock": 0}]
    assert link.erp.post(bulk, stock).json() == {"created": 0, "updated": 1, "unchanged": 1}
    (part,) = link.rows("parts", code="X/1")
    assert (part["stock"], part["poured_kg"], part["unit_price"]) == (7, 5, None)
    revision = link.revision()
    assert (link.erp.post(bulk, [part]).json()["unchanged"], link.revision()) == (1, revision)
    if link.plant.kind != "diecast":
        link.erp.post(link.url + "other-stock/bulk/", [{"part": "Y", "alloy": "CF8", "stock": 3}])
        assert [row["stock"] for row in link.rows("other-stock", part="Y", alloy="CF8")] == [3]
        assert link.rows("other-stock", part="X/1") == []


@pytest.mark.parametrize(
    "row",
    [{"code": "Z"}, {"code": "Y", "stok": 1}, {"stock": 1}, "Y", {"code": "X"}]
    + [{"code": "Y", "alloy": "WCB", name: value} for name in ("stock", "minutes") for value in (-1, "many", [1], True)]
    + [{"code": code, "alloy": alloy} for code, alloy in ((["Y"], "WCB"), ("Y", {}), ("Y", 3), (None, "WCB"))],
    ids=str,
)
def test_one_bad_part_is_named_and_none_is_stored(plant, row):
    answer = api_as("erp").post("/api/v1/plants/tiny/parts/bulk/", [{"code": "X", "alloy": "WCB"}, row])
    assert (answer.status_code, answer.json()["errors"][0]["row"], Part.objects.count()) == (400, 2, 0)


def test_only_an_administrator_lets_the_erp_record_actuals(link):
    release = link.released()
    url, allow = f"/api/v1/releases/{release['id']}/", {"erp_records_actuals": True}
    scrap = {
        "lines": [{"order_line": release["lines"][0]["order_line"], "stage": release["stages"][-1], "castings": 1}]
    }
    steps = {"pour/": {}, "scrap/": scrap, "close/": {}}
    assert [link.erp.post(url + step, body).status_code for step, body in steps.items()] == [403] * 3
    assert [client.patch(link.url, allow).status_code for client in (link.erp, link.planner)] == [403, 403]
    assert api_as("administrator").patch(link.url, allow).json()["erp_records_actuals"]
    assert link.erp.post(url + "withdraw/", {"note": "No"}).status_code == 403
    assert api_as("manager").post(url + "pour/").status_code == 403
    assert client_as("erp").get(f"/plants/{link.plant.code}/cycles/{release['id']}/pour/").status_code == 200
    assert [link.erp.post(url + step, body).status_code for step, body in steps.items()] == [200] * 3


@pytest.mark.parametrize("token", ["\xff", "abc\xe9", "a\x00b", "", "two words", "0" * 64])
@pytest.mark.parametrize("key", [{}, {"Idempotency-Key": "k"}])
def test_a_token_with_a_stray_byte_is_no_token(plant, token, key):
    answer = APIClient().post("/api/v1/plants/tiny/runs/", HTTP_AUTHORIZATION=f"Token {token}", headers=key)
    assert answer.status_code == 401


def test_a_run_with_a_key_builds_its_problem_outside_any_transaction(plant, monkeypatch):
    add_line(plant, "A")
    build, depths, outside = problem.build, [], len(connection.atomic_blocks)
    monkeypatch.setattr(problem, "build", lambda *given: depths.append(len(connection.atomic_blocks)) or build(*given))
    planner, key = api_as("planner"), {"Idempotency-Key": "k"}
    first, again = (planner.post("/api/v1/plants/tiny/runs/", {}, headers=key) for _ in range(2))
    assert (depths, again.json(), again["Idempotent-Replayed"]) == ([outside], first.json(), "true")


def test_a_copy_that_overtakes_a_run_being_built_leaves_one_run(plant, monkeypatch):
    add_line(plant, "A")
    planner, build, answers = api_as("planner"), problem.build, []

    def post():
        answers.append(planner.post("/api/v1/plants/tiny/runs/", {}, headers={"Idempotency-Key": "k"}).json())

    def overtaken(*given):
        monkeypatch.setattr(problem, "build", build)
        post()
        return build(*given)

    monkeypatch.setattr(problem, "build", overtaken)
    post()
    assert (answers[0], Run.objects.count()) == (answers[1], 1)


def test_a_run_says_when_it_waits_for_compiling(db):
    add_line(plant := make_plant(), "A")
    run, erp = start_run(plant, None), api_as("erp")

    def notice(**columns):
        Run.objects.filter(pk=run.pk).update(**columns)
        return erp.get(f"/api/v1/runs/{run.pk}/").json()["notice"]

    assert notice(status="running") is None
    assert notice(findings={COMPILING: True}).endswith("once after an install.")
    assert "This is a first plan" in notice(objective=1.0)
    assert notice(status="cancelled") is None


def test_with_no_equipment_a_run_is_refused_and_an_outlook_fails_with_the_reason(shop):
    link = Link(shop)
    link.push(link.row("A", 1))
    for model in (Route, CastingMachine, Furnace, MeltShop):
        model.objects.all().delete()
    refused = link.planner.post(link.url + "runs/", {})
    assert (refused.status_code, "The plant has no" in refused.text) == (409, True)
    link.erp.post(link.url + "outlook/")
    work_off()
    run = link.erp.get(link.url + "outlook/").json()["run"]
    assert (run["status"], run["reason"], Run.objects.get().attempts) == ("failed", refused.json()["detail"], 1)
    in_portuguese = link.erp.get(link.url + "outlook/", headers={"Accept-Language": "pt-BR"}).json()["run"]["reason"]
    assert in_portuguese != run["reason"]
