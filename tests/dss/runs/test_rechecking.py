"""Releasing while an ERP keeps sending changes."""

from datetime import UTC, datetime, timedelta

import pytest

import solvers
from dss.models import Release, Run
from dss.releases.releasing import release_of
from dss.runs.staleness import changes_under
from orders import clock
from orders.models import Flask, OrderLine, Part
from orders.services.editing import save_row
from tests.support import rolling
from tests.support.cycles import counts
from tests.support.erp import Link
from tests.support.plants import client_as, planned


def counts_of(order):
    return counts(OrderLine.objects.get(order=order))


def test_what_cannot_touch_a_plan_leaves_it_fresh(link, monkeypatch):
    link.push(link.row("A", 20), link.row("WAS-HELD", 5, status="hold"))
    run = link.plan()
    link.push(link.row("HELD", 1, status="hold", due=link.day(70)), link.row("HELD-NOW", 9, status="hold", part="NEW"))
    link.push(link.row("WAS-HELD", 8, status="hold"), link.row("A", 20, description="Valve body"))
    assert link.erp.post(link.url + "customers/", {"name": "Acme"}).status_code == 201
    assert changes_under(run) == []
    monkeypatch.setattr("dss.runs.staleness.LARGE_BOOK", 1)
    link.push(link.row("WAS-HELD", 8, status="cancelled"))
    assert changes_under(run) == []
    assert link.recheck(run) == {"changes": [], "lines": [], "faults": [], "warnings": [], "seen": None}
    assert (link.release(run).json()["run"], counts_of("A")) == (run.pk, (0, 20, 0))


def test_a_line_beyond_a_rolling_horizon_comes_and_goes_unnoticed(shop):
    link = Link(shop)
    link.push(link.row("A", 20))
    before = link.plan()
    link.push(link.row("FAR", 1, due=link.day(70)), link.row("OTHER", 1, due=link.day(70), part="Q", alloy="CF8"))
    assert changes_under(before) == []
    after = link.plan()
    link.push(link.row("OTHER", 1, due=link.day(70), part="Q", alloy="CF8", status="cancelled"))
    assert changes_under(after) == []


def test_the_flask_of_a_held_line_touches_no_plan(plant):
    link = Link(plant)
    link.push(link.row("A", 20))
    run = link.plan()
    link.push(link.row("HELD", 1, status="hold", part="NEW"))
    flask = save_row(plant, None, Flask, None, {"code": "L", "moulds_per_cycle": 3})
    save_row(plant, None, Part, Part.objects.get(code="NEW").pk, {"flask": flask})
    assert changes_under(run) == []


def test_the_outlook_of_a_fresh_plan_lists_a_held_line_that_came_later(dates_plant):
    link = Link(dates_plant)
    link.push(link.row("A", 20))
    link.plan()
    link.push(link.row("HELD", 1, status="hold"))
    assert {line["order"]: line["cause"] for line in link.rows("outlook/lines")} == {"A": "", "HELD": "hold"}


def test_a_stale_plan_that_still_holds_is_released_once_its_changes_are_seen(link):
    link.push(link.row("A", 20))
    run = link.plan()
    link.push(link.row("B", 5, due=link.day(1)))
    refused, first = link.release(run), link.recheck(run)
    assert (refused.status_code, "stale" in refused.text, "B/1" in refused.text) == (409, True, True)
    assert (first["changes"], first["faults"]) == (["1 line is new: B/1."], [])
    assert [(line["line"], line["castings_before"], line["castings_now"]) for line in first["lines"]] == [
        ("B/1", None, 5)
    ]

    link.push(link.row("B", 6, due=link.day(1)))
    assert "More has changed" in link.release(run, seen=first["seen"]).json()["detail"]
    seen = link.recheck(run)["seen"]
    link.push(link.row("HELD", 1, status="hold"))
    assert (Run.objects.count(), Release.objects.count()) == (1, 0)
    release = link.release(run, seen=seen).json()
    assert (release["state"], release["conflicts"]) == ("released", [])
    assert (counts_of("A"), counts_of("B")) == ((0, 20, 0), (6, 0, 0))

    carried = Run.objects.get(pk=release["run"])
    assert (carried != run, carried.bound, release_of(run).pk) == (True, None, release["id"])
    assert "B/1" in {line["key"] for line in carried.input.lines}
    for problem, plan in ((carried.input.problem, carried.plan), (carried.input.lookahead, carried.lookahead)):
        assert problem is None or not solvers.check(solvers.read_problem(problem), solvers.read_plan(plan)).broken
    assert link.planner.get(f"/api/v1/releases/{release['id']}/report/").status_code == 200
    assert link.rows("history")[0]["details"] == ["1 line is new: B/1."]

    revision = link.revision()
    assert link.release(run).json() == link.release(run, seen=seen).json() == release
    assert (link.revision(), Run.objects.count()) == (revision, 2)


@pytest.mark.parametrize("change", [{"status": "cancelled"}, {"status": "hold"}, {"poured_kg": 90, "part": "HEAVY"}])
def test_a_stale_plan_that_no_longer_holds_is_never_released(link, change):
    link.push(link.row("A", 20), link.row("B", 5, due=link.day(1), part="Q", alloy="CF8"))
    run = link.plan()
    link.push(link.row("A", 20, **change))
    found = link.recheck(run)
    assert (bool(found["faults"]), found["seen"]) == (True, None)
    assert (found["lines"][0]["line"], found["lines"][0]["in_plan"]) == ("A/1", True)
    assert (link.release(run, seen="anything").status_code, Release.objects.count()) == (409, 0)


def test_a_plan_that_outgrows_a_smaller_plant_is_never_released(link):
    link.push(link.row("A", 50))
    run = link.plan()
    table, less = {
        "cycle": ("furnaces", {"capacity_kg": 100}),
        "daily": ("day-furnaces", {"capacity_kg": 20}),
        "shift": ("melt-shop", {"melt_kg_per_hour": 2}),
        "diecast": ("casting-machines", {"hours": 10}),
    }[link.plant.kind]
    assert link.planner.patch(f"{link.url}{table}/{link.rows(table)[0]['id']}/", less).status_code == 200
    found = link.recheck(run)
    assert (bool(found["changes"]), bool(found["faults"]), found["seen"]) == (True, True, None)


def test_an_order_that_a_diecast_plan_would_leave_short_at_once_forbids_it(db):
    with clock.set_to(datetime(2030, 1, 7, 5, tzinfo=UTC)):
        link = Link(rolling.make_plant("diecast"))
        link.push(link.row("A", 20))
        run = link.plan()
        link.push(link.row("A", 30))
        assert "P is short by 10 castings" in link.recheck(run)["faults"][0]
        link.push(link.row("A", 20), link.row("B", 7, due=link.day(1)))
        found = link.recheck(run)
        assert (found["faults"], "P is short by 7 castings" in found["warnings"][0]) == ([], True)


def test_a_quote_that_has_expired_since_can_be_seen_too(dates_plant):
    link = Link(dates_plant)
    link.planner.patch(link.url, {"quote_valid_days": 1, "period_days": 28})
    dates_plant.refresh_from_db()
    link.push(link.row("A", 20))
    quote = link.erp.post(link.url + "quotes/", [link.row("Q", 5, due=link.day(2))]).json()
    link.erp.post(f"/api/v1/quotes/{quote['id']}/accept/")
    run = planned(dates_plant)
    with clock.set_to(clock.now() + timedelta(days=2)):
        assert link.release(run).status_code == 409
        assert link.release(run, seen=link.recheck(run)["seen"]).status_code == 200


def test_the_page_shows_the_changes_and_releases_only_what_was_shown(link):
    link.push(link.row("A", 20))
    run, planner = link.plan(), client_as("planner")
    page = f"/plants/{link.plant.code}/cycles/release/{run.pk}/"
    link.push(link.row("<b>B", 5, due=link.day(1)))
    shown = planner.get(page)
    assert ("Release despite the changes" in shown.text, "&lt;b&gt;B/1" in shown.text) == (True, True)
    link.push(link.row("C", 5, due=link.day(1)))
    again = planner.post(page, {"seen": shown.context["recheck"].seen})
    assert (again.status_code, "More has changed" in again.text, "C/1" in again.text) == (409, True, True)
    assert planner.post(page, {"seen": again.context["recheck"].seen}).status_code == 302
    assert counts_of("A") == (0, 20, 0)
