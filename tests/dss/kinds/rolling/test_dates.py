"""The outlook and quotes, in each kind with a rolling horizon."""

from datetime import timedelta

import pytest

from dss.core.cycles import next_cycle
from dss.delivery.outlook import latest_outlook, request_outlook
from dss.delivery.quotes import accept_quote, give_quote
from dss.runs.inputs import view_of
from dss.runs.solving import solve_here
from dss.workbench.promises import missed_by
from orders.errors import ConflictError
from orders.importing.single_line import add_line
from orders.models import OrderLine
from tests.support.cycles import edit
from tests.support.rolling import MONDAY, made_by_week, order, part, planned, released, shut


def week_of(day):
    return day and (day - MONDAY).days // 7 + 1


def quoted(shop, quantity, **fields):
    return give_quote(shop, None, [{"part": "P", "quantity": quantity, "unit_price": 100} | fields])


def outlook_weeks(shop):
    assert solve_here(request_outlook(shop, None, seconds=600)).status == "done"
    return {row.line.order: week_of(row.delivery) or row.cause for row in latest_outlook(shop).lines.all()}


def test_the_outlook_dates_released_planned_and_distant_lines(shop):
    order(shop, "A", 40, week=1)
    order(shop, "B", 130, week=2)
    order(shop, "C", 150, week=4)
    order(shop, "FAR", 10, week=20)
    order(shop, "HELD", 10, week=2, status="hold")
    released(shop)
    assert outlook_weeks(shop) == {"A": 1, "B": 2, "C": 4, "FAR": 20, "HELD": "hold"}


def test_the_outlook_shows_an_overload_as_lateness(shop):
    order(shop, "A", 250, week=1)
    assert outlook_weeks(shop) == {"A": 3}


def test_the_outlook_meets_dates_in_and_after_a_shutdown(shop):
    shut(shop, 3, 4, 5)
    order(shop, "IN", 60, week=4)
    order(shop, "AFTER", 220, week=6)
    # The last working week ships what is due in a shutdown. Die casting ships in every week.
    assert outlook_weeks(shop) == {"IN": 4 if shop.kind == "diecast" else 2, "AFTER": 6}


def test_a_quote_promises_the_date_asked_for_and_keeps_nearer_room_free(shop):
    asked = MONDAY + timedelta(days=200)
    quote = quoted(shop, 80, due=asked)
    order(shop, "SINCE", 5, week=1)
    accept_quote(quote, None)
    assert (quote.delivery, week_of(quote.lines.get().order_by)) == (asked, 28)
    assert week_of(quoted(shop, 80).delivery) == 1
    assert made_by_week(planned(shop)) == [5, 0]


def test_a_quote_counts_on_work_ahead_and_gives_the_first_date_if_the_one_asked_is_too_soon(shop):
    shut(shop, 3, 4)
    asked = MONDAY + timedelta(weeks=5, days=-3)
    assert quoted(shop, 250, due=asked).delivery == asked
    assert week_of(quoted(shop, 250, due=MONDAY + timedelta(days=6)).delivery) == 5


def test_a_quote_comes_after_the_work_that_it_would_make_late(shop):
    assert week_of(quoted(shop, 50).delivery) == 1
    order(shop, "A", 85, week=1)
    order(shop, "B", 85, week=2)
    (line,) = quoted(shop, 50).lines.all()
    assert (week_of(line.delivery), line.limit) == (3, "capacity")


def test_a_quote_uses_free_stock_and_refuses_what_no_year_holds(shop):
    assert quoted(shop, 5000).delivery is None
    edit(part(shop), stock=5000)
    assert quoted(shop, 5000).lines.get().limit == "stock"


def test_an_accepted_quote_holds_its_capacity_and_its_order_ships_as_promised(shop):
    first, second = quoted(shop, 80), quoted(shop, 80)
    accept_quote(first, None)
    with pytest.raises(ConflictError, match="no longer holds"):
        accept_quote(second, None)
    row = {"order": "N", "line": "1", "part": "P", "quantity": 80, "due": first.delivery, "quote": str(first)}
    line = add_line(shop, None, row)
    run = planned(shop)
    assert (missed_by(run), view_of(run).late, next_cycle(shop)) == ([], set(), 1)
    assert released(shop).commitments.get(line=line).ships_on <= first.delivery


@pytest.mark.parametrize("shop", ["daily", "shift"], indirect=True)
def test_a_promise_that_cannot_be_kept_is_named(shop):
    line = order(shop, "A", 130, week=1)
    OrderLine.objects.update(promised=line.due)
    (missed,) = missed_by(planned(shop))
    assert (missed.key, week_of(missed.expected)) == ("A/1", 2)
