from datetime import timedelta

import pytest

import solvers
from dss.core.choices import Choices
from dss.kinds.cycle.planning.problem import build
from dss.kinds.demand import moulds_for
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import CapacityOverride, Furnace, Reactor
from orders.services.editing import save_row
from tests.support.plants import add_line

CYCLE = 5


def terms_of(plant, **choices):
    return {line["key"]: line["terms"] for line in build(plant, CYCLE, Choices.read(choices)).lines}


@pytest.mark.parametrize(
    ("castings", "scrap", "pieces", "moulds"), [(1, 5, 1, 1), (10, 5, 1, 11), (20, 5, 4, 6), (9, 5, 1, 9)]
)
def test_scrap_rounds_to_nearest_and_moulds_round_up(castings, scrap, pieces, moulds):
    assert moulds_for(castings, scrap, pieces) == moulds


def test_a_line_becomes_an_item_of_moulds(plant):
    add_line(plant, "A", quantity=8, delivered=2, poured_kg=None, net_kg=11, pieces_per_mould=2, partial=False)
    snapshot = build(plant, CYCLE, Choices(weights={"due_date": 0, "waiting": 0}))
    (item,) = solvers.read_problem(snapshot.problem).items
    assert (item.quantity, item.weight_kg, item.minutes, item.all_or_none) == (3, 40, {"grinding": 10}, True)
    assert item.value == 40 * (10 - 6)
    assert set(snapshot.lines[0]["estimated"]) == {"poured_kg", "unit_price", "unit_cost", "minutes"}


def test_the_due_term_is_full_in_the_last_cycle_on_time_grows_when_late_and_fades_with_slack(plant):
    delivery = Calendar.of(plant).delivery(CYCLE)
    for order, days in {"late": -1, "just": 0, "almost": 6, "spare": 7}.items():
        add_line(plant, order, unit_price=1000, due=delivery + timedelta(days))
    due = {key: terms["due_date"] for key, terms in terms_of(plant).items()}
    assert due == {"late/1": 125, "just/1": 100, "almost/1": 100, "spare/1": 50}


def test_priority_waiting_and_premiums_each_have_their_term(plant):
    entered = Calendar.of(plant).work_starts(CYCLE - 2)
    add_line(plant, "A", unit_price=1000, unit_cost=700, priority=2, customer="Acme", entered=entered)
    premiums = [{"target": "customer", "key": "Acme", "percent": 10}, {"target": "alloy", "key": "WCB", "amount": -30}]
    terms = terms_of(plant, adjustments=premiums, weights={"margin": 2})["A/1"]
    assert [terms[name] for name in ("margin", "customer", "waiting", "adjustment")] == [600, 80, 60, 70]


def test_lines_that_must_wait_are_listed_with_the_cause_and_left_out_of_the_problem(plant):
    starts = Calendar.of(plant).work_starts(CYCLE)
    add_line(plant, "hold", status="hold")
    add_line(plant, "pattern", ready=starts + timedelta(1))
    add_line(plant, "heavy", poured_kg=1001)
    add_line(plant, "ready", ready=starts)
    snapshot = build(plant, CYCLE, Choices())
    assert [line["waits"] for line in snapshot.lines] == ["hold", "pattern", "too_heavy", None]
    assert [item["id"] for item in snapshot.problem["items"]] == ["ready/1"]


def test_an_override_holds_for_its_cycle_alone(plant):
    add_line(plant, "A")
    save_row(plant, None, CapacityOverride, None, {"cycle": CYCLE, "reactor": Reactor.objects.get(), "max_heats": 7})
    assert [build(plant, cycle, Choices()).problem["reactors"][0]["max_heats"] for cycle in (5, 6)] == [7, 2]


def test_an_empty_book_and_a_plant_without_furnace_say_what_to_do(plant):
    with pytest.raises(ConflictError, match="Upload an order book"):
        build(plant, CYCLE, Choices())
    Furnace.objects.all().delete()
    with pytest.raises(ConflictError, match="Add a reactor and a furnace"):
        build(plant, CYCLE, Choices())
