"""Work that falls due after the horizon, and that the later weeks cannot make in time."""

from datetime import timedelta

import pytest

from dss.releases.releasing import release_run
from dss.runs.inputs import view_of
from tests.support.cycles import edit
from tests.support.rolling import MONDAY, made_by_week, order, part, planned, shut


def test_the_last_working_week_makes_what_is_due_in_a_shutdown(shop):
    shut(shop, 2, 3)
    order(shop, "A", 60, week=3)
    assert sum(lot.planned for lot in release_run(planned(shop), None).lots.all()) == 60


def test_only_what_the_weeks_after_a_shutdown_cannot_make_is_made_ahead(shop):
    shut(shop, 3, 4)
    order(shop, "A", 230, week=5)
    plan = view_of(run := planned(shop))
    assert (made_by_week(run), plan.late, plan.short) == ([30, 100], set(), [])
    assert plan.cause(plan.lines["A/1"]).label == "Made ahead"


@pytest.mark.parametrize(("stock", "made"), [(0, [0, 50]), (30, [0, 20]), (50, [0, 0])])
def test_an_overload_after_the_horizon_is_made_ahead_less_the_stock(shop, stock, made):
    edit(part(shop), stock=stock)
    order(shop, "A", 100, week=3)
    order(shop, "B", 150, week=4)
    assert made_by_week(planned(shop)) == made


def test_work_ahead_takes_only_the_room_that_the_horizon_leaves(shop):
    order(shop, "NOW", 80, week=1, unit_price=1, unit_cost=0)
    order(shop, "NEXT", 80, week=2, unit_price=1, unit_cost=0)
    order(shop, "HUGE", 5000, week=4, part="Q", unit_price=900)
    run = planned(shop)
    assert (made_by_week(run), view_of(run).late) == ([100, 100], set())


def test_other_work_makes_way_for_a_line_whose_pattern_comes_late(shop):
    order(shop, "NEW", 100, week=3, part="Q", ready=MONDAY + timedelta(weeks=2))
    order(shop, "REPEAT", 140, week=4)
    order(shop, "HELD", 500, week=4, status="hold")
    assert made_by_week(planned(shop)) == [0, 40]


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_work_ahead_earns_no_margin_in_the_objective(shop):
    order(shop, "A", 10, week=2)
    order(shop, "B", 150, week=3)
    run = planned(shop)
    # Ten castings at a margin of 40, less one setup.
    assert (made_by_week(run), run.objective) == ([0, 60], pytest.approx(350, abs=0.01))


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_stock_that_a_later_line_needs_is_not_sold_as_extra(shop):
    shut(shop, 1, 2, 3, 4)
    edit(part(shop), stock=50)
    order(shop, "A", 10, week=1, max_quantity=50)
    order(shop, "B", 35, week=4)
    assert view_of(planned(shop)).totals.shipped == {"A/1": 15}
