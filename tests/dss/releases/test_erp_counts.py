"""Shipments, stock counts, changed orders and returns, as an ERP sends them to every kind of plant."""

from datetime import timedelta

import pytest
from django.urls import reverse

from dss.releases.ledger import free_stock
from orders import clock
from orders.models import OrderLine, Part
from tests.support.cycles import counts
from tests.support.plants import client_as
from tests.support.quotes import days_later

EACH_SORT = pytest.mark.parametrize("link", ["margin", "daily"], indirect=True)
EVERY_KIND = pytest.mark.parametrize("link", ["margin", "daily", "shift", "diecast"], indirect=True)


def line(order="A"):
    return OrderLine.objects.get(order=order)


def stock():
    return Part.objects.get(code="P").stock


def count(link, castings):
    assert link.erp.post(link.url + "parts/bulk/", [{"code": "P", "stock": castings}]).status_code == 200


def act(link, release, action, body=None):
    return link.planner.post(f"/api/v1/releases/{release['id']}/{action}/", body)


def close(link, release):
    act(link, release, "pour")
    assert act(link, release, "close").status_code == 200


def castings_made(link):
    release = link.release(link.plan()).json()
    rows = release["lines"] if link.plant.kind == "cycle" else link.rows("lots", cycle=release["cycle"])
    return sum(row["planned"] for row in rows)


def from_shelf(link, shelf=30):
    link.push(link.row("A", 20))
    count(link, shelf)
    return link.release(link.plan()).json()


def give_back(link, castings, **terms):
    return link.erp.post(link.url + "returns/", {"order": "A", "castings": castings} | terms)


def differences(link):
    return [(row["open_quantity"], row["erp_balance"], row["cause"]) for row in link.rows("balance-differences")]


@EVERY_KIND
def test_castings_shipped_before_the_close_leave_the_rest_of_the_order_to_plan(link):
    release = link.released(20)
    act(link, release, "pour")
    link.push(link.row("A", 50, open_quantity=30, due=line().due))
    assert counts(line()) == (30, 0, 20)
    assert castings_made(link) == 30
    close(link, release)
    assert (counts(line()), stock(), differences(link)) == ((0, 30, 20), 0, [])


@EVERY_KIND
@pytest.mark.parametrize("turns", ["balance count close", "count balance close", "count close balance"])
def test_a_shipment_from_stock_is_deducted_once(link, turns):
    release = from_shelf(link)
    steps = {
        "balance": lambda: link.push(link.row("A", 20, open_quantity=0, due=line().due)),
        "count": lambda: count(link, 10),
        "close": lambda: close(link, release),
    }
    for turn in turns.split():
        steps[turn]()
        assert (free_stock(link.plant)["P", "WCB"], line().to_plan) == (10, 0)
    assert (counts(line()), stock()) == ((0, 0, 20), 10)


@EACH_SORT
def test_a_balance_alone_takes_its_castings_out_of_stock(link):
    link.push(link.row("A", 20))
    count(link, 20)
    link.push(link.row("A", 20, open_quantity=0), link.row("B", 20))
    assert (stock(), castings_made(link)) == (0, 20)


@pytest.mark.parametrize("link", ["margin"], indirect=True)
@pytest.mark.parametrize(("days", "left"), [(2, 30), (4, 10)])
def test_castings_that_a_count_missed_long_ago_were_not_this_shipment(link, days, left):
    link.push(link.row("A", 20))
    count(link, 50)
    count(link, 30)
    with days_later(days):
        link.push(link.row("A", 20, open_quantity=0))
    assert stock() == left


@EACH_SORT
def test_castings_that_are_counted_before_they_leave_are_not_free(link):
    link.push(link.row("A", 20, open_quantity=20))
    release = link.release(link.plan()).json()
    act(link, release, "pour")
    count(link, 23)
    assert free_stock(link.plant)["P", "WCB"] == 3
    assert "Already accounted for" in client_as("manager").get(reverse("balances", args=[link.plant.code])).text
    close(link, release)
    count(link, 23)
    assert (free_stock(link.plant)["P", "WCB"], differences(link)) == (3, [(0, 20, "not_shipped")])
    link.push(link.row("A", 20, open_quantity=0))
    assert (stock(), differences(link)) == (3, [])


@EVERY_KIND
@pytest.mark.parametrize(("change", "made"), [({"quantity": 5}, 5), ({"status": "cancelled"}, 0)])
def test_castings_that_an_order_no_longer_wants_serve_the_next(link, change, made):
    link.released(20)
    link.push(link.row("A", 20, due=line().due) | change, link.row("B", 20))
    assert castings_made(link) == made
    assert counts(line("B")) == (0, 20, 0)
    link.push(link.row("A", 20, due=line().due, status="open"))
    assert (counts(line()), counts(line("B"))) == ((0, 20, 0), (20 - made, made, 0))


@EVERY_KIND
def test_a_line_on_hold_is_not_delivered_and_gets_its_castings_once_reopened(link):
    release = link.released(20)
    link.push(link.row("A", 20, status="hold"))
    close(link, release)
    assert (counts(line()), stock()) == ((20, 0, 0), 20)
    link.push(link.row("A", 20, status="open"))
    assert (castings_made(link), counts(line())) == (0, (0, 20, 0))


@EACH_SORT
def test_a_shipment_can_be_taken_back_but_not_scrapped(link):
    release = link.released(20)
    act(link, release, "pour")
    link.push(link.row("A", 20, open_quantity=2))
    scrap = act(link, release, "scrap", {"lines": [{"order_line": line().pk, "stage": "finishing", "castings": 3}]})
    assert (scrap.status_code, "18 castings of A/1 have been shipped" in scrap.text) == (400, True)
    link.push(link.row("A", 20, open_quantity=20))
    assert (counts(line()), stock()) == ((0, 20, 0), 0)


@pytest.fixture
def shipped(link):
    link.push(link.row("A", 20, open_quantity=0))
    return link


@pytest.mark.parametrize("link", ["margin"], indirect=True)
class TestReturns:
    @pytest.mark.parametrize("erp_first", [False, True])
    def test_one_that_both_sides_know_reopens_the_line_once(self, shipped, erp_first):
        shipped.push(shipped.row("A", 20, open_quantity=3 * erp_first))
        assert give_back(shipped, 3, reason="Porous").status_code == 201
        shipped.push(shipped.row("A", 20, open_quantity=3 * erp_first))
        assert (counts(line()), differences(shipped)) == ((3, 0, 17), [] if erp_first else [(3, 0, "return")])
        shipped.push(shipped.row("A", 20, open_quantity=3))
        assert (counts(line()), differences(shipped), stock()) == ((3, 0, 17), [], 0)

    def test_good_castings_go_to_stock_and_a_mistake_is_taken_back(self, shipped):
        since = clock.now() - timedelta(seconds=1)
        records = [give_back(shipped, 4, replace=False, to_stock=True).json(), give_back(shipped, 16).json()]
        assert (counts(line()), stock()) == ((16, 0, 4), 4)
        assert shipped.rows("returns", changed_since=since.isoformat()) == records
        assert "only 0 castings of A/1" in give_back(shipped, 1).text
        for record in records:
            assert shipped.erp.delete(f"{shipped.url}returns/{record['id']}/").status_code == 204
        assert (counts(line()), stock()) == ((0, 0, 20), 0)

    def test_the_pages_record_one_and_take_the_erps_balance(self, shipped):
        planner, code = client_as("planner"), shipped.plant.code
        form = {"order": "NONE", "castings": 2, "replace": "on", "reason": "<b>Cracks</b>"}
        assert "no such line" in planner.post(reverse("return-new", args=[code]), form).text
        page = planner.post(reverse("return-new", args=[code]), form | {"order": "A"}, follow=True).text
        assert ("&lt;b&gt;Cracks" in page, "balance does not show" in page, line().to_plan) == (True, True, 2)
        planner.post(reverse("adopt-balance", args=[code, line().pk]))
        assert (counts(line()), differences(shipped)) == ((0, 0, 20), [])
