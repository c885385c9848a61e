"""Hard demand that cannot be met: the plant gets the closest plan, with its shortfalls named."""

import pytest
from django.urls import reverse

import solvers
from dss.core.choices import Choices
from dss.core.kind import kind_of
from dss.releases.appraisal import appraise_next
from dss.releases.releasing import release_run
from dss.releases.report import Report
from dss.runs.inputs import view_of
from dss.runs.staleness import changes_under
from orders.models import PartCost
from orders.services.editing import save_settings
from solvers.registry import METHODS
from tests.support import plants
from tests.support.cycles import counts, edit
from tests.support.plants import api_as, client_as
from tests.support.rolling import KINDS, add, made_by_week, order, part, planned


@pytest.fixture
def firm(shop):
    for code in "PQ":
        add(shop, PartCost(part=part(shop, code), firm=True))
    return shop


@pytest.mark.parametrize(
    ("shop", "method"), [(kind, name) for kind in KINDS for name in METHODS[kind]], indirect=["shop"]
)
def test_one_overdue_order_leaves_every_method_with_a_plan_to_release(firm, method):
    overdue = order(firm, "OVERDUE", 120, week=0)
    order(firm, "OTHER", 10, week=2, part="Q", unit_price=900)
    run = plants.planned(firm, method, time_limit=60)
    assert solvers.check(solvers.read_problem(run.input.problem), solvers.read_plan(run.plan)).valid
    assert (made_by_week(run), view_of(run).late) == ([100, 30], {"OVERDUE/1"})
    release_run(run, None)
    assert counts(overdue) == (20, 100, 0)


def test_the_shortfall_is_named_by_rest_on_the_page_and_in_the_report(firm):
    order(firm, "A", 107, week=1)
    run, api, client = planned(firm), api_as("planner"), client_as("manager")
    day, shift, amount, unit = {
        "daily": (11, "", 7, "moulds"),
        "shift": (11, "A", 70, "kg"),
        "diecast": (11, "", 7, "shots"),
    }[firm.kind]
    short = {"part": "P", "alloy": "WCB", "day": f"2030-01-{day}", "shift": shift, "castings": 7, "lines": ["A/1"]}
    named = [short | {"amount": amount, "unit": unit}]
    assert api.get(f"/api/v1/runs/{run.pk}/").json()["shortfalls"] == named
    page = client.get(f"/plants/{firm.code}/plan/runs/{run.pk}/").text
    assert f"P is short by 7 castings on {day} Jan 2030" in page
    assert ("The closest plan found" in page, "The best possible plan" in page) == (True, False)
    release = release_run(run, None)
    assert appraise_next()
    release.refresh_from_db()
    assert Report(release).baseline is not None
    assert api.get(f"/api/v1/releases/{release.pk}/report/").json()["shortfalls"] == named
    assert "<td>A/1</td>" in client.get(reverse("report", args=[firm.code, release.pk])).text
    assert client.get(reverse("report-xlsx", args=[firm.code, release.pk])).status_code == 200


def test_the_problem_as_ordered_is_still_infeasible_and_tells_whether_the_plan_is_stale(firm):
    line = order(firm, "A", 107, week=1)
    run = planned(firm)
    assert solvers.solve(solvers.read_problem(run.input.facts["as_ordered"]), time_limit=60).plan.status == "infeasible"
    save_settings(firm, None, {"name": "Renamed"})
    assert changes_under(run) == []
    edit(line, quantity=108)
    assert changes_under(run) == ["1 line has changed: A/1."]


def test_planning_again_from_a_closest_plan_gives_a_closest_plan(firm):
    order(firm, "A", 107, week=1)
    before = planned(firm)
    order(firm, "B", 100, week=2)
    after = planned(firm, warm_start=before.plan)
    assert (made_by_week(after), sum(each.castings for each in view_of(after).short)) == ([100, 100], 14)


def test_light_work_due_later_takes_no_room_from_a_shortfall_now(firm):
    order(firm, "NOW", 100, week=1, unit_price=0)
    order(firm, "LATER", 2000, week=2, part="Q", poured_kg=1, unit_price=900)
    assert view_of(planned(firm)).late == {"LATER/1"}


def test_the_line_with_priority_is_spared(firm):
    order(firm, "URGENT", 80, week=1, priority=2)
    order(firm, "DEAR", 80, week=1, part="Q", unit_price=900)
    assert [(each.lines, each.castings) for each in view_of(planned(firm)).short] == [(["DEAR/1"], 60)]


def test_a_closest_plan_is_released_once_its_trial_capacity_is_the_plants_own(firm):
    order(firm, "A", 107, week=1)
    row = kind_of(firm).workbench.capacities(firm, 1)[0]
    run = planned(firm, choices=Choices(capacities={row.group: {row.code: row.own}}))
    assert release_run(run, None).commitments.get().castings == 100


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_the_page_leaves_out_none_of_many_shortfalls(shop):
    save_settings(shop, None, {"horizon_days": 84})
    for week in range(1, 13):
        order(shop, f"P{week}", 150, week=week, max_quantity=200)
    run = planned(shop)
    page = client_as("manager").get(f"/plants/{shop.code}/plan/runs/{run.pk}/")
    assert all(f"for P{week}/1." in page.text for week in range(1, 13))
    assert [each.castings for each in view_of(run).short] == [50, 100, *[150] * 10]
