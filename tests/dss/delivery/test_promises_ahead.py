"""Promises in a plant that plans for dates, where the look-ahead keeps them."""

from collections import Counter

import pytest

from dss.core.choices import Choices
from dss.kinds.cycle.delivery.promises import promises_missed
from dss.kinds.cycle.results.lookahead import lookahead_of
from dss.workbench.promises import promise_warnings
from orders.models import Reactor
from tests.support.cycles import edit
from tests.support.plants import add_line, planned
from tests.support.quotes import accepted, days_later, delivery, promised, quoted, set_margin


@pytest.fixture
def plant(dates_plant):
    set_margin(dates_plant, 0)
    return dates_plant


def plan(plant, **arguments):
    return planned(plant, "auto", time_limit=0.5, **arguments)


def poured(run):
    return sum((Counter(heat["items"]) for heat in run.plan["heats"]), Counter())


def test_work_promised_for_half_a_year_ahead_is_not_poured_now(plant):
    promised(plant, "LATER", 16, due=delivery(plant, 25))
    add_line(plant, "NOW", quantity=20, due=delivery(plant, 0))
    run = plan(plant)
    assert (poured(run), promise_warnings(run)) == ({"NOW/1": 20}, [])


@pytest.mark.parametrize("asked", [None, 20])
def test_a_promise_that_fills_more_cycles_than_the_plant_works_ahead_is_kept(plant, asked):
    line = promised(plant, "A", 200, **({"due": delivery(plant, asked)} if asked else {}))
    assert line.promised == delivery(plant, asked or 9)
    assert promises_missed(plan(plant)) == []


def test_what_is_left_of_a_promise_after_its_booked_cycle_counts_in_the_margin(plant):
    set_margin(plant, 10)
    promised(plant, "A", 2)
    assert quoted(plant, 18).delivery == delivery(plant, 1)
    with days_later(7):
        assert quoted(plant, 18).delivery == delivery(plant, 0)


def test_a_missed_promise_has_the_date_that_the_look_ahead_gives_it(plant):
    promised(plant, "A", 5)
    run = plan(plant, choices=Choices(pins={"A/1": "out"}))
    [missed] = promises_missed(run)
    assert missed.expected == lookahead_of(run).delivery("A/1") == delivery(plant, 1)
    assert promise_warnings(run)[0].startswith("A/1 was promised for")


def test_a_promise_on_hold_has_no_date_and_one_that_stock_serves_is_kept(plant):
    edit(promised(plant, "HELD", 5), status="hold")
    edit(promised(plant, "STOCK", 5).part, stock=5)
    add_line(plant, "B", due=delivery(plant, 0))
    assert [(missed.key, missed.expected) for missed in promises_missed(plan(plant))] == [("HELD/1", None)]


def test_only_a_quote_that_needs_the_next_cycle_is_warned_of_and_it_shares_its_heat(plant):
    edit(Reactor.objects.get(), max_heats=1)
    now, later = accepted(plant, 3), accepted(plant, 3, due=delivery(plant, 20))
    add_line(plant, "A", quantity=7, due=delivery(plant, 0))
    run = plan(plant)
    [warning] = promise_warnings(run)
    assert (poured(run), str(now) in warning, str(later) in warning) == ({"A/1": 7}, True, False)
