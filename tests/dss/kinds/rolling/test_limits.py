"""Extra days, ship together and absurd lines, in each kind of plant that can make 100 castings a week."""

from datetime import UTC, datetime, time, timedelta

import pytest

from dss.delivery import outlook
from dss.delivery.quotes import give_quote
from dss.releases.releasing import release_run
from dss.runs.inputs import view_of
from dss.workbench.warnings import warnings_for
from orders import clock
from tests.support.rolling import MONDAY, made_by_week, make_plant, order, planned
from tests.support.scenarios import work_off

WEEK = timedelta(days=7)
FRIDAY = MONDAY + timedelta(days=4)


def outlook_days(plant):
    outlook.request_outlook(plant, None)
    work_off()
    return {str(line.line): line.delivery for line in outlook.latest_outlook(plant).lines.all()}


def test_extra_days_bring_the_work_forward_and_put_the_date_back(shop):
    order(shop, "A", 100, 3, extra_days=14)
    run = planned(shop)
    assert (made_by_week(run), view_of(run).late) == ([100, 0], set())
    assert outlook_days(shop) == {"A/1": FRIDAY + 2 * WEEK}
    assert release_run(run, None).commitments.get().delivery == FRIDAY + 2 * WEEK
    rows = [{"part": "Q", "quantity": 50}]
    plain, machined = (give_quote(shop, None, [rows[0] | more]).delivery for more in ({}, {"extra_days": 7}))
    assert machined == plain + WEEK


def test_lines_that_ship_together_are_delivered_with_the_last(shop):
    order(shop, "S", 40, 1, ship_together=True)
    order(shop, "S", 40, 2, part="Q", line="2", extra_days=7, ship_together=True)
    run = planned(shop)
    assert (made_by_week(run), view_of(run).late) == ([80, 0], {"S/1"})
    (day,) = set(outlook_days(shop).values())
    assert FRIDAY < day <= FRIDAY + WEEK
    assert {each.delivery for each in release_run(run, None).commitments.all()} == {day}


@pytest.mark.parametrize("slip", [{"quantity": 10**9}, {"quantity": 1, "poured_kg": 1e6}])
def test_one_absurd_line_is_named_and_set_aside(shop, slip):
    order(shop, "A", 40, 1)
    order(shop, "SLIP", week=1, **slip)
    plan = view_of(planned(shop))
    assert (plan.shares, plan.late) == ({"A/1": 1}, set())
    assert any("Set aside" in warning and "SLIP/1" in warning for warning in warnings_for(plan))
    assert outlook_days(shop)["SLIP/1"] is None


def test_a_line_that_no_furnace_can_fill_does_not_stop_the_others_of_its_part(db):
    with clock.set_to(datetime.combine(MONDAY, time(5), UTC)):
        shop = make_plant("daily")
        order(shop, "A", 40, 1)
        order(shop, "SLIP", 1, 1, poured_kg=1000)
        plan = view_of(planned(shop))
    assert (plan.shares, plan.lines["SLIP/1"]["waits"]) == ({"A/1": 1}, "too_heavy")
