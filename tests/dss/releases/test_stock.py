"""Free stock in a jobbing foundry, from the plan to the close."""

from datetime import timedelta

import pytest
from django.urls import reverse

from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.cycle.releases.pour import record_pour
from dss.releases.closing import close_cycle
from dss.releases.conflicts import conflicts_of
from dss.releases.papers import papers_of
from dss.releases.releasing import release_run, withdraw
from dss.releases.report import Report
from dss.releases.scrap import Scrapped, record_scrap
from dss.runs.staleness import changes_under
from orders.errors import InvalidDataError
from orders.models import OtherStock, Part
from tests.support.cycles import counts, edit, released
from tests.support.plants import add_line, api_as, client_as, due_in, make_plant, planned


@pytest.fixture(params=["dates", "margin"])
def plant(db, request):
    return make_plant(objective=request.param)


def ordered(plant, order, quantity, *, cycles=0, stock=None, **fields):
    """A line of the part P, of 10 kg at 100 each, due with the next cycle or so many after it."""
    fields = {"poured_kg": 10, "unit_price": 100, "unit_cost": 60, "due": due_in(plant, cycles)} | fields
    line = add_line(plant, order, part="P", quantity=quantity, **fields)
    if stock is not None:
        edit(line.part, stock=stock)
    return line


def served(plant, ids=None):
    return {line.key: (line.from_stock, line.moulds) for line in jobbing_demand(plant, [], ids)}


def stock():
    return Part.objects.get(code="P").stock


def moulds(run):
    return sum(count for heat in run.plan["heats"] for count in heat["items"].values())


def closed(release, good=None):
    return close_cycle(record_pour(release, None), None, good)


def test_stock_goes_to_the_line_due_first_but_not_to_one_on_hold_or_of_another_alloy(plant):
    later = ordered(plant, "Later", 10, cycles=2, stock=12)
    ordered(plant, "Sooner", 8, cycles=1)
    ordered(plant, "Held", 5, status="hold")
    ordered(plant, "Stainless", 5, alloy="CF8")
    assert served(plant) == {"Later/1": (4, 6), "Sooner/1": (8, 0), "Held/1": (0, 5), "Stainless/1": (0, 5)}
    assert served(plant, [later.pk]) == {"Later/1": (4, 6)}


def test_only_what_is_poured_has_a_scrap_allowance(plant):
    ordered(plant, "A", 30, stock=10, scrap_pct=20)
    assert served(plant) == {"A/1": (10, 25)}


def test_a_line_is_poured_only_for_what_stock_lacks_and_is_delivered_whole(plant):
    line = ordered(plant, "A", 20, stock=10)
    run = planned(plant)
    assert moulds(run) == 10
    release = release_run(run, None)
    assert (counts(line), stock()) == ((0, 20, 0), 10)
    *_, finishing, from_stock = papers_of(release)
    assert (finishing.rows[0][7], from_stock.title, from_stock.rows[0][6]) == (10, "Take from stock", 10)
    [row] = api_as("planner").get(f"/api/v1/releases/{release.pk}/").json()["lines"]
    assert (row["castings"], row["planned"], row["from_stock"]) == (20, 10, 10)
    measures = Report(closed(release)).by_key
    assert (counts(line), stock()) == ((0, 0, 20), 0)
    assert [(measures[key].planned, measures[key].actual) for key in ("revenue", "margin", "castings", "tonnes")] == [
        (2000, 2000),
        (800, 800),
        (20, 20),
        (0.1, 0.1),
    ]


def test_a_reopened_order_gets_the_castings_that_were_made_for_it_in_a_cycle_with_no_heats(plant):
    line = ordered(plant, "A", 20)
    first = released(plant, ("WCB", {line: 20}))
    edit(line, status="cancelled")
    closed(first)
    edit(line, status="open", due=due_in(plant, 0))
    run = planned(plant)
    assert run.plan["heats"] == []
    release, planner = release_run(run, None), client_as("planner")
    assert [paper.title for paper in papers_of(release)] == ["Take from stock"]
    assert "From stock" in planner.get(reverse("cycle", args=[plant.code, release.pk])).text
    assert "has no heats" in planner.get(reverse("cycle-pour", args=[plant.code, release.pk])).text
    for name in ("cycle-pour", "cycle-close"):
        assert planner.post(reverse(name, args=[plant.code, release.pk])).status_code == 302
    release.refresh_from_db()
    measures = Report(release).by_key
    assert (counts(line), stock()) == ((0, 0, 20), 0)
    assert (measures["revenue"].actual, measures["on_time"].planned, measures["on_time"].actual) == (2000, 1, 1)


def test_released_stock_is_not_given_twice_and_a_withdrawal_frees_it(plant):
    ordered(plant, "A", 6, stock=10)
    release = released(plant)
    ordered(plant, "Urgent", 10, cycles=-5)
    assert served(plant) == {"Urgent/1": (4, 6)}
    withdraw(release, None, "A rush order")
    assert served(plant) == {"A/1": (0, 6), "Urgent/1": (10, 0)}


@pytest.mark.parametrize(("days_to_spare", "taken"), [(-1, 5), (0, 5), (6, 5), (7, 0)])
def test_a_line_takes_its_stock_in_the_last_cycle_that_is_on_time(plant, days_to_spare, taken):
    line = ordered(plant, "A", 5, stock=5, due=due_in(plant, 0) + timedelta(days=days_to_spare))
    release = released(plant)
    assert (counts(line), release.figures["planned"]["late"]) == ((5 - taken, taken, 0), int(days_to_spare < 0))


@pytest.mark.parametrize(("partial", "taken"), [(True, 4), (False, 0)])
def test_a_line_that_may_not_be_split_gets_no_stock_until_the_rest_is_poured(plant, partial, taken):
    line = ordered(plant, "A", 10, stock=4, partial=partial)
    released(plant)
    assert counts(line) == (10 - taken, taken, 0)


def test_stock_returns_to_the_shelf_if_its_order_is_cancelled(plant):
    line = ordered(plant, "A", 10, stock=4)
    release = released(plant, ("WCB", {line: 6}))
    edit(line, status="cancelled")
    closed(release)
    assert stock() == 10


def test_spare_castings_are_stock_of_their_own_alloy(plant):
    ordered(plant, "Carbon", 3, cycles=4)
    stainless = ordered(plant, "Stainless", 1, alloy="CF8", pieces_per_mould=4)
    closed(released(plant, ("CF8", {stainless: 1})))
    assert (stock(), list(OtherStock.objects.values_list("alloy__code", "stock"))) == (0, [("CF8", 3)])
    ordered(plant, "More", 2, alloy="CF8")
    assert served(plant) == {"Carbon/1": (0, 3), "More/1": (2, 0)}
    closed(released(plant))
    assert OtherStock.objects.get().stock == 1


def test_stock_that_is_not_on_the_shelf_is_a_conflict_until_it_is_scrapped(plant):
    line = ordered(plant, "A", 10, stock=10)
    release = released(plant)
    assert conflicts_of(release) == []
    edit(line.part, stock=7)
    assert "stock of P in WCB is 3 short" in conflicts_of(release)[0].message
    record_scrap(release, None, [Scrapped(line.pk, "finishing", 3)])
    assert (conflicts_of(release), served(plant)) == ([], {"A/1": (0, 3)})
    closed(release)
    assert (counts(line), stock()) == ((3, 0, 7), 0)


def test_castings_from_stock_have_no_moulds_to_break(plant):
    line = ordered(plant, "A", 10, stock=8)
    release = released(plant, ("WCB", {line: 2}))
    with pytest.raises(InvalidDataError, match="Only 2 castings of A/1 are moulded"):
        record_scrap(release, None, [Scrapped(line.pk, "moulding", 3)])


def test_an_order_is_delivered_in_full_when_its_scrap_is_as_foretold(plant):
    line = ordered(plant, "A", 1000, scrap_pct=20, poured_kg=1, minutes={"grinding": 0.1})
    run = planned(plant)
    assert moulds(run) == 1250
    release = record_pour(release_run(run, None), None)
    record_scrap(release, None, [Scrapped(line.pk, "finishing", 250)])
    close_cycle(release, None)
    assert (counts(line), stock()) == ((0, 0, 1000), 0)


def test_a_new_description_of_a_line_with_stock_leaves_a_large_plan_fresh(plant, monkeypatch):
    monkeypatch.setattr("dss.runs.staleness.LARGE_BOOK", 1)
    line = ordered(plant, "A", 20, stock=10)
    run = planned(plant)
    edit(line, description="Valve body")
    assert changes_under(run) == []
    edit(line.part, stock=11)
    assert changes_under(run) == ["1 line has changed: A/1."]
