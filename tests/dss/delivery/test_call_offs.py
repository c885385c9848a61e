"""Promises follow their orders, and a quote is called off in parts."""

from datetime import timedelta

import pytest

from dss.delivery.quotes import cancel_quote
from dss.kinds.demand import held_demand, open_demand
from dss.models import Quote
from dss.releases.ledger import free_stock
from orders.importing.order_lines import apply
from orders.models import OrderLine
from tests.support.plants import api_as, client_as
from tests.support.quotes import accepted, days_later, delivery, order, row


def held(plant):
    return [line.castings for line in held_demand(plant, [])]


def change(line, **fields):
    """The fields that the import warns of, and the line's promise."""
    known = {"order": line.order, "line": "1", "due": line.due, "quantity": line.quantity}
    warnings = apply(line.plant, [row(**known | fields)], None).warnings
    line.refresh_from_db()
    return [warning.field for warning in warnings], line.promised


def test_a_quote_is_called_off_in_parts(plant):
    quote = accepted(plant, 9)
    first = order(plant, "A", quote, 4)
    assert (first.promised, held(plant), Quote.objects.get().state) == (quote.delivery, [5], "accepted")
    assert "5 not called off" in client_as("manager").get(f"/plants/tiny/quotes/{quote.pk}/").text
    assert order(plant, "TOO-MANY", quote, 6).promised is None
    with days_later(10):
        assert order(plant, "B", quote, 3).promised == quote.delivery
    with days_later(20):
        last = order(plant, "C", quote, 2)
    read = api_as("erp").get(f"/api/v1/quotes/{quote.pk}/").json()
    [line] = read["lines"]
    assert (read["state"], line["order_line"], line["remaining"], held(plant)) == ("ordered", first.pk, 0, [])
    assert ([each["castings"] for each in line["call_offs"]], last.promised) == ([4, 3, 2], quote.delivery)


def test_what_is_not_called_off_can_be_cancelled(plant):
    quote = accepted(plant, 9)
    line = order(plant, "A", quote, 4)
    assert (cancel_quote(quote, None).state, held(plant)) == ("ordered", [])
    assert (change(line, priority=1), change(line, quantity=5)) == (([], quote.delivery), (["quantity"], None))


def test_a_promise_covers_only_the_quoted_castings(plant):
    quote = accepted(plant, 6)
    line = order(plant, "A", quote, 4)
    assert (change(line, quantity=6), held(plant)) == (([], quote.delivery), [])
    assert (change(line, quantity=100), open_demand(plant, [])[0].booked) == ((["quantity"], None), None)
    assert "Promise lost" in client_as("manager").get("/plants/tiny/book/").text
    assert (change(line, quantity=2), held(plant)) == (([], quote.delivery), [4])
    assert change(line, alloy="CF8") == (["alloy"], None)


def test_a_cancelled_line_leaves_its_castings_to_the_line_that_replaces_it(plant):
    quote = accepted(plant, 4)
    first = order(plant, "A", quote, 4)
    change(first, status="cancelled")
    assert (held(plant), order(plant, "B", quote, 4).promised) == ([], quote.delivery)
    assert change(first, status="open") == (["quantity"], None)


def test_an_order_that_is_put_off_moves_its_promise_and_cannot_simply_come_back(plant):
    quote = accepted(plant, 4)
    line = order(plant, "A", quote, 4, due=quote.delivery)
    assert change(line, due=quote.delivery - timedelta(days=7)) == ([], quote.delivery)
    assert change(line, due=delivery(plant, 10)) == ([], delivery(plant, 10))
    assert open_demand(plant, [])[0].booked == delivery(plant, 10)
    assert change(line, due=delivery(plant, 2)) == (["due"], None)


@pytest.mark.parametrize("link", ["margin", "dates", "daily"], indirect=True)
def test_an_order_that_is_put_off_leaves_its_capacity_to_others(link):
    quote = link.erp.post(link.url + "quotes/", [link.row("A", 40)]).json()
    link.erp.post(f"/api/v1/quotes/{quote['id']}/accept/")
    link.push(link.row("A", 40, quote=quote["id"]))
    link.push(link.row("A", 40, due=link.day(26)), link.row("NOW", 60, unit_price=500))
    link.release(link.plan())
    assert dict(OrderLine.objects.values_list("order", "in_progress")) == {"A": 0, "NOW": 60}


@pytest.mark.parametrize("link", ["daily"], indirect=True)
def test_a_release_can_make_a_quoted_part_that_no_order_has_brought_yet(link):
    quote = link.erp.post(link.url + "quotes/", [link.row("A", 40, part="NEW")]).json()
    link.erp.post(f"/api/v1/quotes/{quote['id']}/accept/")
    link.released(10)
    link.push(link.row("B", 40, part="NEW", quote=quote["id"]))
    assert free_stock(link.plant)["NEW", "WCB"] == 40
