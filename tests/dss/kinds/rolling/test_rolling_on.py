"""From release to close: no casting is lost or counted twice, and the next plan starts where this one ends."""

import pytest

from dss.kinds.daily.equipment import DailyEquipment
from dss.kinds.diecast.equipment import DiecastEquipment
from dss.kinds.rolling.base.stock import projected_stock
from dss.kinds.rolling.releases.pour import LotResult, record_lots
from dss.kinds.shift.equipment import ShiftEquipment
from dss.releases.appraisal import appraise_next
from dss.releases.closing import close_cycle
from dss.releases.conflicts import conflicts_of
from dss.releases.releasing import withdraw
from dss.releases.report import Report
from dss.releases.scrap import Scrapped, record_scrap
from dss.runs.inputs import view_of
from dss.runs.staleness import changes_under
from orders.errors import ConflictError, InvalidDataError
from orders.models import OtherStock
from tests.support.cycles import counts, edit
from tests.support.rolling import opening_stock, order, part, planned, released


@pytest.fixture
def lines(shop):
    """The first week makes 70: 40 for the first line, and 30 ahead for the second."""
    return order(shop, "A", 40, week=1), order(shop, "B", 130, week=2)


def finish(release):
    return close_cycle(record_lots(release, None), None)


def yielding(release, good):
    """The first lot yields all of these, and the others nothing."""
    return [LotResult(lot.pk, poured=0 if index else good) for index, lot in enumerate(release.lots.all())]


def test_castings_made_ahead_wait_in_stock_for_their_line(shop, lines):
    first = released(shop)
    assert [counts(line) for line in lines] == [(0, 40, 0), (130, 0, 0)]
    following = planned(shop)
    assert (following.cycle, opening_stock(following), part(shop).stock) == (2, 30, 0)
    finish(first)
    assert (part(shop).stock, changes_under(following)) == (30, [])
    second = finish(released(shop))
    assert [counts(line) for line in lines] == [(0, 0, 40), (0, 0, 130)]
    assert (part(shop).stock, sum(lot.good for lot in second.lots.all())) == (0, 100)


def test_the_next_plan_starts_with_the_alloy_or_tool_left_and_a_withdrawal_undoes_it(shop, lines):
    equipment = {"daily": DailyEquipment, "shift": ShiftEquipment, "diecast": DiecastEquipment}[shop.kind]
    before = equipment(shop).carried
    release = released(shop)
    left = {"daily": [], "shift": ["WCB"], "diecast": ["P"]}[shop.kind]
    problem = planned(shop).input.problem
    starts = [problem["initial_alloy"]] if shop.kind == "shift" else [m["mounted"] for m in problem.get("machines", [])]
    assert starts == left
    withdraw(release, None, "Too early")
    assert (equipment(shop).carried, +projected_stock(shop), counts(lines[0])) == (before, {}, (40, 0, 0))


def test_a_shortfall_takes_the_stock_first_and_reaches_the_later_release(shop, lines):
    first, second = released(shop), released(shop)
    record_lots(first, None, yielding(first, 50))
    assert [counts(line) for line in lines] == [(0, 40, 0), (20, 110, 0)]
    record_lots(first, None, yielding(first, 25))
    assert [counts(line) for line in lines] == [(15, 25, 0), (30, 100, 0)]
    record_lots(first, None, yielding(first, 75))
    record_lots(second, None)
    with pytest.raises(ConflictError, match="Close cycle 1 first"):
        close_cycle(second, None)
    close_cycle(first, None)
    close_cycle(second, None)
    assert ([counts(line) for line in lines], part(shop).stock) == ([(0, 0, 40), (0, 0, 130)], 5)


def test_scrap_returns_to_the_book_and_a_cancelled_line_goes_to_stock(shop, lines):
    release = record_lots(released(shop), None)
    record_scrap(release, None, [Scrapped(lines[0].pk, "finishing", 4)])
    assert (counts(lines[0]), projected_stock(shop)["P", "WCB"]) == ((4, 36, 0), 30)
    edit(lines[0], status="cancelled")
    assert projected_stock(shop)["P", "WCB"] == 66
    close_cycle(release, None)
    assert (counts(lines[0]), part(shop).stock) == ((0, 0, 0), 66)


def test_stock_that_vanishes_under_a_release_is_a_conflict(shop):
    edit(part(shop), stock=50)
    line = order(shop, "A", 40, week=1)
    release = released(shop)
    edit(part(shop), stock=15)
    assert "25 more castings of P" in conflicts_of(release)[0].message
    finish(release)
    assert (counts(line), part(shop).stock) == ((25, 0, 15), 0)


def test_a_lot_cannot_yield_more_than_was_poured(shop, lines):
    release = released(shop)
    lot = release.lots.first()
    with pytest.raises(InvalidDataError, match="from 0 to 3 good castings"):
        record_lots(release, None, [LotResult(lot.pk, poured=3, good=4)])
    assert not release.lots.exclude(good=None).exists()


def test_the_report_has_real_money_and_finds_the_bottleneck(shop, lines):
    release = finish(released(shop))
    assert appraise_next()
    release.refresh_from_db()
    report = Report(release)
    actual = {key: report.by_key[key].actual for key in ("revenue", "margin", "tonnes", "stock", "on_time")}
    assert actual == {"revenue": 4000, "margin": 1600, "tonnes": 0.7, "stock": 30, "on_time": 1}
    assert report.bottleneck["label"] == {"daily": "Melting", "shift": "Furnace", "diecast": "M1"}[shop.kind]
    assert sum(term["amount"] for term in report.terms) == pytest.approx(report.objective, abs=0.05)


@pytest.mark.parametrize("shop", ["diecast"], indirect=True)
def test_castings_sold_beyond_the_order_are_delivered_not_stocked(shop):
    line = order(shop, "A", 40, week=1, max_quantity=55)
    release = released(shop)
    assert (counts(line), conflicts_of(release)) == ((0, 55, 0), [])
    plan = view_of(release.run)
    assert plan.amount(plan.lines["A/1"]) == "40 + 15 extra castings"
    finish(release)
    assert (counts(line), line.surplus, part(shop).stock) == ((0, 0, 55), 15, 0)


@pytest.mark.parametrize("shop", ["daily", "shift"], indirect=True)
def test_stock_in_another_alloy_is_kept_apart(shop):
    edit(part(shop), stock=500)
    line = order(shop, "A", 130, week=2, alloy="CF8")
    finish(released(shop))
    assert (part(shop).stock, OtherStock.objects.get().stock) == (500, 30)
    finish(released(shop))
    assert (counts(line), part(shop).stock, OtherStock.objects.get().stock) == ((0, 0, 130), 500, 0)
