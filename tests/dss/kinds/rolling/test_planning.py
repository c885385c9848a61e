"""From the order book to a plan, in each kind with a rolling horizon."""

from datetime import timedelta

import pytest
from django.db.models import F

from dss.core.choices import Choices
from dss.core.kind import kind_of
from dss.releases.releasing import release_run
from dss.runs.inputs import view_of
from dss.runs.staleness import changes_under
from dss.workbench.promises import missed_by
from dss.workbench.warnings import warnings_for
from orders.errors import ConflictError
from orders.models import (
    MouldingMachine,
    MouldingRate,
    OrderLine,
    PartCost,
    ToolSet,
)
from orders.services.editing import save_settings
from tests.support.cycles import edit
from tests.support.rolling import MONDAY, add, made_by_week, order, part, planned, shut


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


def test_a_line_is_not_late_while_its_pattern_can_still_come_in_time(shop):
    order(shop, "IN-TIME", 10, week=2, ready=MONDAY + timedelta(days=3))
    order(shop, "TOO-LATE", 10, week=2, ready=MONDAY + timedelta(days=8))
    OrderLine.objects.update(promised=F("due"))
    run = planned(shop)
    assert (view_of(run).late, [each.key for each in missed_by(run)]) == ({"TOO-LATE/1"}, ["TOO-LATE/1"])


def test_a_week_without_hours_moves_its_work_forward(shop):
    shut(shop, 2)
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
    row = kind_of(shop).workbench.capacities(shop, 1)[0]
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


@pytest.mark.parametrize("due_now", [{"unit_price": 1, "unit_cost": 0}, {"unit_price": 0, "unit_cost": 0}])
@pytest.mark.parametrize("castings", [1, 60])
def test_work_due_now_goes_before_dearer_work_due_later(shop, due_now, castings):
    order(shop, "NOW", castings, week=1, **due_now)
    order(shop, "LATER", 200, week=2, part="Q", unit_price=5000)
    assert view_of(planned(shop)).late == {"LATER/1"}


def test_a_promise_goes_before_work_due_now(shop):
    order(shop, "NOW", 60, week=1)
    promised = order(shop, "PROMISED", 180, week=2, part="Q")
    order(shop, "OTHER", 10, week=2, unit_price=5000)
    OrderLine.objects.filter(pk=promised.pk).update(promised=F("due"))
    late = view_of(planned(shop)).late
    # In die casting no line is put off for a later one: the periods are settled in turn.
    assert ("PROMISED/1" in late, "NOW/1" in late) == ((True, False) if shop.kind == "diecast" else (False, True))


def test_a_line_with_no_price_is_made_on_time_even_if_waiting_is_free(shop):
    save_settings(shop, None, {"waiting_cost": 0})
    order(shop, "FREE", 75, week=1, unit_price=0, unit_cost=0)
    assert made_by_week(planned(shop)) == [75, 0]


def test_stock_serves_a_line_whose_pattern_is_not_ready(shop):
    edit(part(shop), stock=10)
    order(shop, "A", 10, week=1, ready=MONDAY + timedelta(days=30))
    order(shop, "B", 10, week=2, ready=MONDAY + timedelta(days=30))
    run = planned(shop)
    assert (view_of(run).shares, made_by_week(run)) == ({"A/1": 1}, [0, 0])


def test_scrap_is_a_share_of_what_is_poured(shop):
    order(shop, "A", 64, week=1, scrap_pct=20)
    lots = release_run(planned(shop), None).lots.all()
    assert (sum(lot.planned for lot in lots), sum(lot.expected for lot in lots)) == (80, 64)
