"""Cycles for new work that make no promise and no order later than it is due, or than it would be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers.cycle.booking.calendar import CapacityCalendar, verify
from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.requests import HORIZON, PROMISES, BookingRequest, Limit
from solvers.cycle.problem import Problem

# By how many cycles, in turn, a date is put back while plans could not be sure of keeping it.
DELAYS = (1, 1, 1, 2, 4, 8, 16, None)


@dataclass(frozen=True)
class CycleSpan:
    """The first and last cycle of a request, or None if it fits nowhere, and what keeps it from ending sooner."""

    start: int | None
    finish: int | None
    limit: Limit | None
    # Without the margin, it would end a cycle sooner.
    by_margin: bool = False


def find_spans(
    equipment: Callable[[int], Problem], owed: Sequence[BookingRequest], wanted: Sequence[BookingRequest], margin: float
) -> list[CycleSpan]:
    """One span for each wanted request, in order: as late as its `due` allows, or else as early as it fits."""
    promises = [request for request in owed if request.latest is not None]
    orders = [request for request in owed if request.latest is None]
    calendar, broken = book_promises(lambda: CapacityCalendar(equipment), promises)
    postpone(calendar, promises, margin)
    book_in_turn(calendar, broken)
    book_in_turn(calendar, orders)
    postpone(calendar, orders, margin)
    calendar.expect(wanted)
    spans = {
        request: _span_by_due(calendar, request, margin) or _earliest_span(calendar, request, margin)
        for request in wanted
    }
    verify(calendar)
    _make_keepable(equipment, promises, len(broken), spans)
    return list(spans.values())


def cycles_needed(equipment: Problem, request: BookingRequest, margin: float) -> int:
    """How many such cycles the request fills if it has them to itself."""
    calendar, alone = CapacityCalendar(lambda _cycle: equipment), BookingRequest(request.item)
    return len(calendar.booked[alone]) if _book(calendar, alone, HORIZON - 1, margin) else 1


def _book(calendar: CapacityCalendar, request: BookingRequest, last: int, margin: float) -> bool:
    # A mould, or a line that may not be split, can be too large for any cycle that keeps its margin.
    if calendar.book(request, last, margin):
        return True
    if not margin:
        return False
    if last < HORIZON - 1 and calendar.book(request, margin=margin):
        calendar.cancel(request)
        return False
    return calendar.book(request, last)


def _span_by_due(calendar: CapacityCalendar, request: BookingRequest, margin: float) -> CycleSpan | None:
    """A request that is due beyond the horizon is booked at its end, and gets a span as much later as it is due."""
    last = min(request.due, HORIZON - 1)
    if last < request.first or not (
        _book(calendar, request, last, margin) or _make_room(calendar, request, last, margin)
    ):
        return None
    calendar.postpone(request, last, margin)
    beyond = request.due - last
    return CycleSpan(min(calendar.booked[request]) + beyond, calendar.finish(request) + beyond, None)


def _make_room(calendar: CapacityCalendar, request: BookingRequest, last: int, margin: float) -> bool:
    """Book the request by bringing other work forward, into cycles that are too early for the request itself."""
    moved: dict[BookingRequest, int] = {}
    for cycle in range(request.first, last + 1):
        for other in calendar.sequences.bookings(cycle).requests():
            finish = calendar.finish(other)
            if calendar.advance(other, cycle, request.first, margin):
                moved.setdefault(other, finish)
                if calendar.book(request, last, margin):
                    return True
    for other, finish in moved.items():
        calendar.postpone(other, finish, margin)
    return False


def _earliest_span(calendar: CapacityCalendar, request: BookingRequest, margin: float) -> CycleSpan:
    if not _book(calendar, request, HORIZON - 1, margin):
        return CycleSpan(None, None, calendar.refusal)
    finish, limit = calendar.finish(request), calendar.refusal
    if finish == request.ready:
        return CycleSpan(finish, finish, None)
    last_pieces = calendar.booked[request][finish]
    sooner = calendar.put(request, finish - 1, last_pieces) if margin else 0
    calendar.take(request, finish - 1, sooner)
    # An early start does not bring its date forward, and the next request may finish in that room.
    calendar.postpone(request, finish, margin)
    return CycleSpan(min(calendar.booked[request]), finish, limit, by_margin=sooner == last_pieces)


def _make_keepable(
    equipment: Callable[[int], Problem],
    promises: list[BookingRequest],
    broken_before: int,
    spans: dict[BookingRequest, CycleSpan],
) -> None:
    """Plans book the promises afresh, so a date that fits only the way it was found here is put back."""
    for delay in DELAYS:
        new = {as_promise(request, span): request for request, span in spans.items() if span.finish is not None}
        broken = book_promises(lambda: CapacityCalendar(equipment), [*promises, *new])[1]
        left_out = [promise for promise in broken if promise in new]
        if not new or (not left_out and len(broken) <= broken_before):
            return
        for promise in left_out or new:
            finish = None if delay is None else promise.due + delay
            spans[new[promise]] = CycleSpan(spans[new[promise]].start, finish, PROMISES)


def as_promise(request: BookingRequest, span: CycleSpan) -> BookingRequest:
    """The request as later bookings see it. It may start where its span does, and otherwise no sooner than before."""
    start, finish, early = span.start or 0, span.finish or 0, request.early
    if early is not None:
        early = max(finish - start, early - max(0, request.due - finish))
    return replace(request, due=finish, latest=finish, early=early)
