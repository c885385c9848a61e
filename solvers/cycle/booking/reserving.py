"""What the next cycle must pour, or leave room for, if the promises are to be kept."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from solvers.cycle.booking.calendar import CapacityCalendar, plan_of
from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.requests import BookingRequest
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


@dataclass(frozen=True)
class Reserve:
    """Pieces by item, the wash heats that cannot wait, and a plan that has all of these."""

    pieces: dict[str, int]
    held_pieces: dict[str, int]
    washes: list[Heat]
    plan: Plan


def reserve(
    problem: Problem,
    equipment: Callable[[int], Problem],
    promises: Sequence[BookingRequest],
    held: Collection[BookingRequest],
    margin: float,
) -> Reserve:
    """The problem's pins and locks come first. `held` requests are promises that have no item in it yet."""
    requests = {request.item.id: request for request in promises}
    in_locks = {name for heat in problem.locked for name in heat.items}
    fixed = [item for item in problem.items if item.pin == "in" or item.id in in_locks]
    requests |= {item.id: BookingRequest(item) for item in fixed if item.id not in requests}
    forced = [requests[item.id] for item in fixed if item.pin == "in" or item.all_or_none]

    def new_calendar() -> CapacityCalendar:
        calendar = CapacityCalendar(lambda cycle: equipment(cycle) if cycle else problem)
        for heat in problem.locked:
            calendar.lock(heat, requests)
        calendar.expect(forced)
        for request in sorted(forced, key=lambda request: -request.item.weight_kg):
            calendar.book(request, 0)
        return calendar

    movable = [request for request in (*promises, *held) if request not in forced]
    calendar, broken = book_promises(new_calendar, movable)
    _set_washes_aside(calendar, movable)
    postpone(calendar, movable, margin)
    calendar.sequences.bookings(1).heats_set_aside = {}
    calendar.close_up(0.0)
    book_in_turn(calendar, [request for request in broken if request not in held])
    return _first_cycle(calendar, [request for request in promises if request in movable], held)


def _set_washes_aside(calendar: CapacityCalendar, requests: Sequence[BookingRequest]) -> None:
    """Keep a heat of the second cycle for a wash, as the alloys that the first will leave are not yet known."""
    sequences, alloys = calendar.sequences, {request.item.alloy for request in requests}
    for furnace in sequences.first.furnaces:
        if any(sequences.washing.may_be_needed(furnace.id, alloy) for alloy in alloys):
            sequences.bookings(1).heats_set_aside[furnace.reactor] = 1


def _first_cycle(
    calendar: CapacityCalendar, promises: Sequence[BookingRequest], held: Collection[BookingRequest]
) -> Reserve:
    started = [request for request in promises if 0 in calendar.booked[request]]
    for request in started:
        # A pin takes all of an item, so a line that must start now gets as much as fits.
        calendar.put(request, 0, request.item.quantity - calendar.locked[request] - calendar.booked[request][0])
    bookings = calendar.sequences.bookings(0)
    return Reserve(
        pieces={request.item.id: calendar.locked[request] + calendar.booked[request][0] for request in started},
        held_pieces={request.item.id: calendar.booked[request][0] for request in held if 0 in calendar.booked[request]},
        # A furnace's only heat is a wash when the next cycle has no room for it.
        washes=[
            Heat(furnace=furnace, alloy=row[0].alloy)
            for furnace, row in bookings.rows.items()
            if len(row) == 1 and row[0].is_idle and bookings.free_heats(row[0].furnace, 0.0) <= 0
        ],
        plan=plan_of(calendar, 0),
    )
