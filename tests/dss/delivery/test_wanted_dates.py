"""Quotes for a date that the customer names."""

from datetime import date, timedelta

import pytest

from dss.core.cycles import next_cycle
from dss.delivery.quotes import accept_quote, give_quote
from orders.calendar import Calendar
from orders.services.editing import save_settings
from tests.support.plants import add_line, api_as, client_as, make_plant
from tests.support.quotes import accepted, delivery, order, quoted, row, set_margin


@pytest.fixture(params=["dates", "margin"])
def plant(request, db):
    plant = make_plant(objective=request.param)
    set_margin(plant, 0)
    return plant


def work_starts(plant, ahead):
    return Calendar.of(plant).work_starts(next_cycle(plant) + ahead)


@pytest.mark.parametrize("ahead", [0, 25, 300])
def test_the_date_asked_for_is_promised_and_the_work_is_booked_just_before_it(plant, ahead):
    asked = delivery(plant, ahead) + timedelta(days=4)
    line = quoted(plant, 20, due=asked)
    assert (line.delivery, line.meets_due, line.limit) == (asked, True, "asked")
    assert (line.earliest, line.order_by) == (delivery(plant, ahead), work_starts(plant, ahead))


def test_a_far_promise_leaves_the_near_capacity_free(plant):
    asked = delivery(plant, 25) + timedelta(days=5)
    quote = accepted(plant, 20, due=asked)
    assert quoted(plant, 20).delivery == delivery(plant, 0)
    assert order(plant, "LATER", quote, 20, due=asked).promised == asked
    assert quoted(plant, 20).delivery == delivery(plant, 0)


def test_a_far_order_that_needs_a_whole_cycle_leaves_the_near_capacity_free(plant):
    set_margin(plant, 10)
    add_line(plant, "A", quantity=20, partial=False, due=delivery(plant, 25))
    assert quoted(plant, 18).delivery == delivery(plant, 0)


def test_a_date_that_cannot_be_met_gives_the_earliest(plant):
    line = quoted(plant, 50, due=delivery(plant, 1))
    assert (line.delivery, line.meets_due, line.limit) == (delivery(plant, 2), False, "heats")
    assert quoted(plant, due=date(2001, 1, 1)).delivery == delivery(plant, 0)


def test_the_booking_leaves_time_for_a_remake(plant):
    line = quoted(plant, 4, scrap_pct=5, due=delivery(plant, 10))
    assert (line.delivery, line.earliest) == (delivery(plant, 10), delivery(plant, 7))
    assert quoted(plant, 4, scrap_pct=5, due=delivery(plant, 2)).delivery == delivery(plant, 3)


def test_no_line_is_booked_earlier_than_the_plant_allows(plant):
    save_settings(plant, None, {"early_days": 7})
    asked = delivery(plant, 10)
    assert quoted(plant, 4, scrap_pct=5, due=asked).earliest == delivery(plant, 9)
    quote = give_quote(plant, None, [row(20, due=asked)] * 3)
    assert [line.earliest for line in quote.lines.all()] == [delivery(plant, ahead) for ahead in (10, 9, 11)]
    assert [line.meets_due for line in quote.lines.all()] == [True, True, False]


def test_a_line_that_fills_many_cycles_starts_in_time(plant):
    quote = accepted(plant, 200, due=delivery(plant, 20))
    assert (quote.delivery, quote.lines.get().order_by) == (delivery(plant, 20), work_starts(plant, 11))


def test_accepting_moves_the_work_forward_if_its_cycle_was_taken_meanwhile(plant):
    offer = quoted(plant, 20, due=delivery(plant, 10)).quote
    accepted(plant, 20, due=delivery(plant, 10))
    accept_quote(offer, None)
    line = offer.lines.get()
    assert (line.delivery, line.order_by) == (delivery(plant, 10), work_starts(plant, 9))


def test_each_call_off_takes_over_its_own_date(plant):
    days = [delivery(plant, ahead) for ahead in (4, 8, 12)]
    quote = accept_quote(give_quote(plant, None, [row(5, due=day) for day in days]), None)
    assert [order(plant, f"A{n}", quote, 5, due=days[n]).promised for n in (2, 0, 1)] == [days[2], days[0], days[1]]


def test_rest_and_the_page_say_whether_the_date_is_met(plant):
    rows = [row(5, due=delivery(plant, 20).isoformat()), row(50, due=delivery(plant, 0).isoformat()), row()]
    answer = api_as("planner").post(f"/api/v1/plants/{plant.code}/quotes/", rows, format="json").json()
    assert [line["meets_due"] for line in answer["lines"]] == [True, False, None]
    page = client_as("planner").get(f"/plants/{plant.code}/quotes/{answer['id']}/").content.decode()
    assert (page.count(">met<"), page.count(">not met<")) == (1, 1)
