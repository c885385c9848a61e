"""The booking on random shops, with contamination, restricted furnaces and capacities that change by cycle."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from solvers.core.errors import InvalidPlanError
from solvers.cycle.booking.calendar import CapacityCalendar, verify
from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.quoting import as_promise, find_spans
from solvers.cycle.booking.requests import BookingRequest
from solvers.cycle.booking.reserving import reserve
from solvers.cycle.check import check
from solvers.cycle.problem import Furnace, Item, Operation, Problem, Reactor

ALLOYS = list("ABCD")


def random_shop(random):
    furnaces = [
        Furnace(
            id=f"F{number}",
            reactor=f"R{number % 2}",
            capacity_kg=random.choice([300, 500, 1000]),
            last_alloy=random.choice([None, *ALLOYS]),
            max_heats=random.choice([None, None, 2]),
            alloys=random.choice([None, None, [*random.sample(ALLOYS, 3), "WASH"]]),
        )
        for number in range(3)
    ]
    usual = Problem(
        kind="cycle",
        version=1,
        alloys=[*ALLOYS, "WASH"],
        forbidden=[list(pair) for pair in product(ALLOYS, repeat=2) if random.random() < 0.3],
        reactors=[Reactor(id=name, max_heats=random.randint(1, 4)) for name in ("R0", "R1")],
        furnaces=furnaces,
        operations=[Operation(id=name, stage="s", capacity_min=300, exchange_min=50) for name in "xy"],
        items=[],
    )
    holiday = usual.model_copy(update={"reactors": [Reactor(id="R0", max_heats=0), Reactor(id="R1", max_heats=1)]})
    holidays = random.sample(range(6), 2)
    return lambda cycle: holiday if cycle in holidays else usual


def random_jobs(random, count, prefix="J"):
    return [
        BookingRequest(
            Item(
                id=f"{prefix}{number}",
                alloy=random.choice(ALLOYS),
                weight_kg=round(random.uniform(5, 400), 4),
                value=1,
                minutes={"x": random.randint(0, 30), "y": random.randint(0, 20)},
                quantity=random.randint(1, 8),
                all_or_none=random.random() < 0.3,
            ),
            ready=random.choice([0, 0, 0, 2]),
            due=random.randint(-1, 8),
            early=random.choice([None, 0, 3]),
        )
        for number in range(count)
    ]


@pytest.mark.parametrize("seed", range(25))
def test_postponing_keeps_every_cycle_valid_and_makes_no_job_late(seed):
    random = Random(seed)
    calendar, requests = CapacityCalendar(random_shop(random)), random_jobs(random, 30)
    left_out = book_in_turn(calendar, requests)
    verify(calendar)
    finish = {request: calendar.finish(request) for request in requests if request not in left_out}
    postpone(calendar, requests, 0.1)
    verify(calendar)
    for request, before in finish.items():
        charges = [charge for bookings in calendar.sequences.cycles for row in bookings.rows.values() for charge in row]
        assert sum(charge.pieces.get(request, 0) for charge in charges) == request.item.quantity
        assert request.first <= min(calendar.booked[request]) <= calendar.finish(request) <= max(before, request.due)
    assert finish


@pytest.mark.parametrize("seed", range(15))
def test_quotes_accepted_one_after_another_can_all_be_kept_and_the_reserve_is_a_valid_plan(seed):
    random = Random(seed)
    shop, promises = random_shop(random), []
    for request in random_jobs(random, 15):
        [span] = find_spans(shop, promises, [request], margin=0.0)
        if span.finish is not None:
            promises.append(as_promise(request, span))
    assert promises
    assert book_promises(lambda: CapacityCalendar(shop), promises)[1] == []
    found = reserve(shop(0), shop, promises, [], 0.0)
    pinned = [
        request.item.model_copy(update={"pin": "in", "quantity": found.pieces[request.item.id]})
        for request in promises
        if request.item.id in found.pieces
    ]
    assert check(shop(0).model_copy(update={"items": pinned}), found.plan).valid
    assert all(found.pieces[request.item.id] == request.item.quantity for request in promises if request.latest == 0)


def one_heat_shop(last_alloy=None):
    """One heat of 1,000 kg a cycle, in which A may not follow B."""
    problem = Problem(
        kind="cycle",
        version=1,
        alloys=["A", "B", "WASH"],
        forbidden=[["B", "A"]],
        reactors=[Reactor(id="R", max_heats=1)],
        furnaces=[Furnace(id="F", reactor="R", capacity_kg=1000, last_alloy=last_alloy)],
        items=[],
    )
    return lambda cycle: problem


def full_heat(name, alloy="A", **dates):
    return BookingRequest(Item(id=name, alloy=alloy, weight_kg=1000, value=1), **dates)


def melted(calendar, cycles):
    verify(calendar)
    return [
        charge.alloy if charge else None
        for c in range(cycles)
        for charge in calendar.sequences.bookings(c).rows["F"] or [None]
    ]


def test_with_one_heat_a_cycle_the_wash_takes_the_cycle_before_and_moves_with_its_heat():
    calendar, request = CapacityCalendar(one_heat_shop("B")), full_heat("J", due=3)
    assert calendar.book(request)
    assert melted(calendar, 4) == ["WASH", "A", None, None]
    postpone(calendar, [request], 0.0)
    assert melted(calendar, 4) == [None, None, "WASH", "A"]
    calendar.cancel(request)
    assert melted(calendar, 4) == [None] * 4


def test_a_heat_goes_ahead_of_another_only_if_a_wash_fits_between_them():
    calendar = CapacityCalendar(one_heat_shop())
    assert calendar.book(full_heat("LATER", ready=2))
    assert not calendar.book(full_heat("CLOSE", "B", ready=1), last=1)
    assert calendar.book(full_heat("FIRST", "B"))
    assert melted(calendar, 3) == ["B", "WASH", "A"]


@pytest.mark.parametrize(("due", "washes"), [(1, ["WASH"]), (2, [])])
def test_a_wash_is_reserved_when_it_cannot_wait(due, washes):
    shop = one_heat_shop("B")
    found = reserve(shop(0), shop, [full_heat("J", due=due, latest=due)], [], 0.0)
    assert [heat.alloy for heat in found.washes] == washes


def pieces(name, quantity, **fields):
    return BookingRequest(Item(id=name, alloy="A", weight_kg=10, value=1, quantity=quantity), **fields)


@pytest.mark.parametrize(("remade", "fits"), [(0, 90), (6, 90), (15, 85)])
def test_remakes_use_up_the_margin_before_any_other_room(remade, fits):
    owed = [pieces("REMAKE", remade, latest=0, remake=True)]
    spans = [find_spans(one_heat_shop(), owed, [pieces("NEW", count)], 0.1)[0] for count in (fits, fits + 1)]
    assert [span.finish for span in spans] == [0, 1]


def test_a_job_that_cannot_finish_in_a_cycle_leaves_its_room_to_one_that_can():
    spans = find_spans(one_heat_shop(), [], [pieces("A", 80), pieces("B", 50), pieces("C", 20)], 0.0)
    assert [(span.start, span.finish) for span in spans] == [(0, 0), (1, 1), (0, 0)]


def test_other_work_is_brought_forward_to_meet_a_wanted_date():
    owed, wanted = full_heat("OWED", due=5, latest=5, early=1), full_heat("NEW", due=5, early=0)
    assert find_spans(one_heat_shop(), [owed], [wanted], 0.0)[0].finish == 5
    assert find_spans(one_heat_shop(), [replace(owed, early=0)], [wanted], 0.0)[0].finish == 6


@pytest.mark.parametrize("seed", range(15))
def test_every_job_that_a_furnace_can_pour_gets_a_slot_and_none_too_early(seed):
    random = Random(seed)
    shop = random_shop(random)
    requests = [
        replace(request, item=request.item.model_copy(update={"all_or_none": False}))
        for request in random_jobs(random, 25)
    ]
    for request, span in zip(requests[15:], find_spans(shop, requests[:15], requests[15:], 0.1), strict=True):
        furnaces = [f for f in shop(0).furnaces if request.item.alloy in (f.alloys or ALLOYS)]
        assert (span.finish is not None) == any(f.capacity_kg >= request.item.weight_kg for f in furnaces)
        assert span.finish is None or request.first <= span.start <= span.finish


def test_an_overfull_heat_is_caught():
    random = Random(1)
    calendar, requests = CapacityCalendar(random_shop(random)), random_jobs(random, 10)
    book_in_turn(calendar, requests)
    charge = next(
        charge
        for bookings in calendar.sequences.cycles
        for row in bookings.rows.values()
        for charge in row
        if charge.pieces
    )
    charge.pieces[next(iter(charge.pieces))] += 1000
    with pytest.raises(InvalidPlanError, match="over its capacity"):
        verify(calendar)
