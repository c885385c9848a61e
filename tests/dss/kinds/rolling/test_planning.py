"""From the order book to a plan, in each kind with a rolling horizon."""

import re
from datetime import timedelta

import pytest
from django.db.models import F

from dss.choices import Choices
from dss.delivery.warnings import missed_by
from dss.kinds import job
from dss.releases.releasing import release_run
from dss.scenarios.viewing import view_of
from dss.scenarios.warnings import warnings_for
from dss.staleness import changes_under
from orders.editing import save_settings
from orders.errors import ConflictError
from orders.models import (
    CastingMachine,
    MachineHours,
    MouldingMachine,
    MouldingRate,
    OrderLine,
    PartCost,
    SpecialDay,
    ToolSet,
)
from tests.support.cycles import edit
from tests.support.plants import api_as, client_as
from tests.support.rolling import MONDAY, add, order, part, planned


def made_by_week(run):
    schedule = view_of(run).schedule
    return [sum(lot.good for lot in schedule.lots if schedule.periods[lot.period].cycle == week) for week in (1, 2)]


def test_it_makes_ahead_only_what_the_later_week_cannot(shop):
    order(shop, "A", 40, week=1)
    order(shop, "B", 130, week=2)
    later = order(shop, "C", 5, week=3)
    run = planned(shop)
    plan = view_of(run)
    assert made_by_week(run) == [70, 100]
    assert (plan.shares, plan.late) == ({"A/1": 1, "B/1": 1}, set())
    assert plan.cause(plan.lines[str(later)]).code == "later"
    assert changes_under(run) == []


def test_stock_is_used_first_and_the_rest_is_made_in_whole_moulds_with_its_scrap(shop):
    edit(part(shop), stock=10)
    order(shop, "A", 30, week=1, scrap_pct=10, pieces_per_mould=4, poured_kg=2.5)
    plan = view_of(planned(shop))
    # 20 good castings take 22, which is six moulds of four.
    assert sum(lot.moulds for lot in plan.schedule.lots) == 6
    assert (plan.shares, plan.totals.stock) == ({"A/1": 1}, 2)


def test_firm_demand_that_cannot_be_met_is_named_with_its_period_and_amount(shop):
    add(shop, PartCost(part=part(shop), firm=True))
    order(shop, "A", 107, week=1)
    run = api_as("planner").get(f"/api/v1/runs/{planned(shop).pk}/").json()
    day, shift, amount, unit = {
        "daily": (11, "", 7, "moulds"),
        "shift": (11, "A", 70, "kg"),
        "diecast": (13, "", 7, "shots"),
    }[shop.kind]
    short = {"part": "P", "alloy": "WCB", "day": f"2030-01-{day}", "shift": shift, "castings": 7, "lines": ["A/1"]}
    assert run["plan"]["status"] == "infeasible"
    assert run["shortfalls"][0] == short | {"amount": pytest.approx(amount), "unit": unit}
    assert re.search(
        rf"P is short by .*7 castings \({amount} {unit}\) .* {day} Jan 2030.* Due then: A/1", run["reason"]
    )
    page = client_as("manager").get(f"/plants/{shop.code}/plan/runs/{run['id']}/")
    assert f"7 castings ({amount} {unit})" in page.text


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_the_page_leaves_out_none_of_many_shortfalls(shop):
    save_settings(shop, None, {"horizon_days": 84})
    for week in range(1, 13):
        order(shop, f"P{week}", 150, week=week)
    run = planned(shop)
    page = client_as("manager").get(f"/plants/{shop.code}/plan/runs/{run.pk}/")
    assert page.text.count("Due then:") == len(run.reasons) - 1 > 8


def test_a_line_is_not_late_while_its_pattern_can_still_come_in_time(shop):
    order(shop, "IN-TIME", 10, week=2, ready=MONDAY + timedelta(days=3))
    order(shop, "TOO-LATE", 10, week=2, ready=MONDAY + timedelta(days=8))
    OrderLine.objects.update(promised=F("due"))
    run = planned(shop)
    assert (view_of(run).late, [each.key for each in missed_by(run)]) == ({"TOO-LATE/1"}, ["TOO-LATE/1"])


def test_a_week_without_hours_moves_its_work_forward(shop):
    if shop.kind == "diecast":
        add(shop, MachineHours(cycle=2, machine=CastingMachine.objects.get(), hours=0))
    for day in range(7, 12) if shop.kind != "diecast" else ():
        add(shop, SpecialDay(day=MONDAY + timedelta(days=day), hours=0))
    order(shop, "A", 60, week=2)
    assert made_by_week(planned(shop)) == [60, 0]


def test_weights_change_the_problem_but_not_the_real_costs(shop):
    order(shop, "A", 10, week=1)
    plain, weighted = planned(shop), planned(shop, choices=Choices(weights={"setups": 3}))
    assert abs(weighted.objective - plain.objective) == pytest.approx(100)
    assert view_of(weighted).totals.setup_cost == view_of(plain).totals.setup_cost == 50


def test_pins_bring_a_line_into_the_first_cycle_or_leave_it_out(shop):
    order(shop, "A", 20, week=4)
    order(shop, "B", 20, week=1)
    plan = view_of(planned(shop, choices=Choices(pins={"A/1": "in", "B/1": "out"})))
    assert plan.schedule.totals(plan.schedule.released).shipped == {"A/1": 20}
    assert plan.cause(plan.lines["B/1"]).code == "pinned_out"


def test_a_plan_on_trial_capacity_cannot_be_released(shop):
    add(shop, PartCost(part=part(shop), firm=True))
    order(shop, "A", 150, week=1)
    row = job(shop, "view").capacities(shop, 1)[0]
    run = planned(shop, choices=Choices(capacities={row.group: {row.code: 2 * row.own}}))
    assert made_by_week(run) == [150, 0]
    with pytest.raises(ConflictError, match="capacity that the plant does not have"):
        release_run(run, None)


@pytest.mark.parametrize("shop", ["daily", "shift"], indirect=True)
def test_an_overloaded_plant_lets_the_cheaper_part_be_late(shop):
    order(shop, "DEAR", 100, week=1, part="Q", unit_price=900)
    order(shop, "CHEAP", 60, week=1)
    plan = view_of(planned(shop))
    assert (plan.late, plan.shares["CHEAP/1"]) == ({"CHEAP/1"}, 1)
    assert min(plan.stock()["data"][-1]["y"]) == -60


def test_a_part_that_cannot_be_made_is_served_from_stock_and_then_named(shop):
    if shop.kind == "shift":
        add(shop, MouldingRate(part=part(shop), machine=MouldingMachine.objects.get(), moulds_per_hour=0))
    elif shop.kind == "diecast":
        add(shop, ToolSet(part=part(shop), tools=0))
    edit(part(shop), stock=10)
    order(shop, "A", 10, week=1, poured_kg=500)
    order(shop, "B", 10, week=2, poured_kg=500)
    plan = view_of(planned(shop))
    assert (plan.shares, plan.late) == ({"A/1": 1}, {"B/1"})
    assert "B/1" in warnings_for(plan)[0]
