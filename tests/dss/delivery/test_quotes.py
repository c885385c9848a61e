import threading
from datetime import timedelta

import pytest
from django.db import connection

from dss.core.cycles import next_cycle
from dss.core.sentences import say
from dss.delivery.quotes import accept_quote, cancel_quote, give_quote
from dss.models import Quote
from orders.calendar import Calendar
from orders.errors import ConflictError, InvalidDataError
from orders.models import Alloy, CapacityOverride, Furnace, OrderLine, Part, Reactor
from orders.services.editing import save_settings
from tests.support.cycles import edit
from tests.support.plants import add_line, make_plant
from tests.support.quotes import accepted, days_later, delivery, quoted, row, set_margin


@pytest.fixture(autouse=True)
def no_margin(request):
    if "plant" in request.fixturenames:
        set_margin(request.getfixturevalue("plant"), 0)


def test_an_idle_plant_quotes_its_next_cycle_and_stores_no_order(plant):
    revision = plant.revision
    line = quoted(plant, 20)
    assert (line.delivery, line.limit) == (delivery(plant, 0), "lead_time")
    assert (OrderLine.objects.count(), Part.objects.count(), plant.revision) == (0, 0, revision)


def test_the_limit_that_sets_the_date_is_named(plant):
    by_heats, by_grinding = quoted(plant, 21), quoted(plant, 121, poured_kg=1)
    assert (by_heats.delivery, by_heats.limit) == (delivery(plant, 1), "heats")
    assert (by_grinding.delivery, by_grinding.limit) == (delivery(plant, 2), "operation")
    assert say(by_grinding.reasons[0]).startswith("grinding has too few free minutes")


def test_a_line_waits_for_its_pattern(plant):
    line = quoted(plant, ready=Calendar.of(plant).work_starts(next_cycle(plant) + 2) + timedelta(days=1))
    assert (line.delivery, line.limit) == (delivery(plant, 3), "pattern")


def test_each_cycle_has_its_own_capacity(plant):
    CapacityOverride.objects.create(plant=plant, cycle=next_cycle(plant), reactor=Reactor.objects.get(), max_heats=0)
    assert quoted(plant).delivery == delivery(plant, 1)


def test_the_margin_is_left_free_and_said_to_matter(plant):
    set_margin(plant, 10)
    assert quoted(plant, 18).delivery == delivery(plant, 0)
    line = quoted(plant, 19)
    assert line.delivery == delivery(plant, 1)
    assert "10% margin" in say(line.reasons[1])


def test_the_margin_does_not_refuse_a_line_that_needs_a_whole_cycle(plant):
    set_margin(plant, 10)
    assert quoted(plant, 20, partial=False).delivery == delivery(plant, 0)


@pytest.mark.parametrize(
    ("fields", "limit", "words"),
    [
        ({"poured_kg": 1001}, "too_heavy", "No furnace can fill"),
        ({"quantity": 21, "partial": False}, "heats", "may not be split"),
        ({"minutes": {"grinding": 601}}, "operation", "grinding has too few minutes"),
        ({"quantity": 10**4}, "heats", "too few heats"),
        ({"quantity": 10**9}, "absurd", "far beyond any real order"),
        ({"ready": "2199-01-01"}, "pattern", "pattern is not ready"),
    ],
)
def test_a_line_with_no_date_has_a_reason_and_cannot_be_promised(plant, fields, limit, words):
    line = quoted(plant, **fields)
    assert (line.delivery, line.limit) == (None, limit)
    with pytest.raises(ConflictError, match=words):
        accept_quote(line.quote, None)


@pytest.mark.parametrize(("heats", "cycles"), [(2, [0, 1]), (1, [1, 2])])
def test_a_forbidden_pair_costs_one_wash_heat_and_needs_no_third_alloy(plant, heats, cycles):
    edit(Furnace.objects.get(), last_alloy=Alloy.objects.get(code="CF8"))
    edit(Reactor.objects.get(), max_heats=heats)
    assert [quoted(plant, count).delivery for count in (10, 11)] == [delivery(plant, cycle) for cycle in cycles]


def test_a_line_that_stock_serves_takes_no_capacity(plant):
    line = add_line(plant, "A", quantity=20, due=plant.today())
    assert quoted(plant, 20).delivery == delivery(plant, 1)
    edit(line.part, stock=20)
    assert quoted(plant, 20).delivery == delivery(plant, 0)


def test_a_quote_goes_ahead_of_orders_with_time_to_spare_but_makes_none_late(plant):
    add_line(plant, "A", quantity=40, due=delivery(plant, 2))
    assert quoted(plant, 20).delivery == delivery(plant, 0)
    assert quoted(plant, 21).delivery == delivery(plant, 3)


def test_a_quote_makes_no_late_order_later(plant):
    add_line(plant, "A", quantity=25, due=plant.today())
    assert [quoted(plant, count).delivery for count in (1, 16)] == [delivery(plant, 1), delivery(plant, 2)]


def test_only_a_line_likely_to_come_up_short_gets_time_for_a_remake(plant):
    one_off, batch = quoted(plant, 1, scrap_pct=5), quoted(plant, 4, scrap_pct=5)
    assert one_off.delivery == batch.earliest == delivery(plant, 0)
    assert (batch.scrap_risk, batch.delivery) == (pytest.approx(1 - 0.95**4, abs=1e-4), delivery(plant, 3))
    save_settings(plant, None, {"quote_risk_pct": 100})
    assert quoted(plant, 4, scrap_pct=5).delivery == delivery(plant, 0)


def test_an_accepted_quote_holds_its_capacity_until_it_is_cancelled(plant):
    quoted(plant, 20)
    quote = accepted(plant, 20)
    assert (quote.delivery, quoted(plant).delivery) == (delivery(plant, 0), delivery(plant, 1))
    cancel_quote(quote, None)
    assert quoted(plant).delivery == delivery(plant, 0)


def test_an_expired_quote_holds_nothing_and_cannot_be_accepted(plant):
    accepted(plant, 200)
    offer = quoted(plant).quote
    with days_later(plant.quote_valid_days):
        assert quoted(plant, 20).delivery > delivery(plant, 0)
    with days_later(plant.quote_valid_days + 1):
        assert quoted(plant, 20).delivery == delivery(plant, 0)
        with pytest.raises(ConflictError, match="expired"):
            accept_quote(offer, None)


def test_a_quote_is_refused_once_its_cycle_has_started(plant):
    offer = quoted(plant).quote
    with days_later(14), pytest.raises(ConflictError, match="no longer holds"):
        accept_quote(offer, None)


def test_a_change_that_leaves_room_does_not_spoil_a_quote_and_accepting_twice_changes_nothing(plant):
    offer = quoted(plant, 10).quote
    accepted(plant, 10)
    first = accept_quote(offer, None)
    again = accept_quote(offer, None)
    assert (again.accepted_at, again.plant.revision) == (first.accepted_at, first.plant.revision)


def test_bad_rows_are_named_and_store_nothing(plant):
    with pytest.raises(InvalidDataError, match="row 2, alloy"):
        give_quote(plant, None, [row(), row(alloy="WBC")])
    with pytest.raises(InvalidDataError, match="from 1 to"):
        give_quote(plant, None, [])
    assert not Quote.objects.exists()


def test_of_quotes_accepted_at_once_only_one_gets_the_capacity(transactional_db):
    plant = make_plant()
    offers = [quoted(plant, 15).quote_id for _ in range(4)]
    start, refused = threading.Barrier(len(offers)), []

    def accept(pk):
        quote = Quote.objects.select_related("plant").get(pk=pk)
        start.wait()
        try:
            accept_quote(quote, None)
        except ConflictError:
            refused.append(pk)
        finally:
            connection.close()

    threads = [threading.Thread(target=accept, args=(pk,)) for pk in offers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(refused), Quote.objects.exclude(accepted_at=None).count()) == (3, 1)
