"""Books what a plant already owes: first as early as it can be done, then as late as is safe, to free the front."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from solvers.cycle.booking.calendar import CapacityCalendar
from solvers.cycle.booking.requests import BookingRequest, Limit

# Packing is a heuristic, so where one order of the promises leaves some out, another may not.
ORDERS: list[Callable[[BookingRequest], Any]] = [
    lambda request: (request.due, -request.item.weight_kg),
    lambda request: (request.latest, -request.ready, not request.item.all_or_none, -request.item.weight_kg),
    lambda request: (request.latest, request.item.all_or_none, request.item.alloy, -request.item.weight_kg),
]
SECOND_CHANCES = 2


def book_promises(
    new_calendar: Callable[[], CapacityCalendar], promises: Sequence[BookingRequest]
) -> tuple[CapacityCalendar, list[BookingRequest]]:
    """The calendar that keeps the most promises, and the promises that it has left out."""
    overdue = [request for request in promises if _latest(request) < request.ready]
    live = [request for request in promises if _latest(request) >= request.ready]
    attempts: list[tuple[CapacityCalendar, list[BookingRequest]]] = []
    for turn in range(len(ORDERS) + SECOND_CHANCES):
        if turn < len(ORDERS):
            queue = sorted(live, key=ORDERS[turn])
        else:
            left_out = set(attempts[-1][1])
            queue.sort(key=lambda request: request not in left_out)
        calendar = new_calendar()
        # Furnaces are chosen regardless of the other promises, so a later one cannot move the earlier ones.
        calendar.expect_plenty()
        attempts.append((calendar, [request for request in queue if not calendar.book(request, _latest(request))]))
        if not attempts[-1][1]:
            break
    calendar, broken = min(attempts, key=lambda attempt: len(attempt[1]))
    return calendar, broken + overdue


def book_in_turn(calendar: CapacityCalendar, requests: Sequence[BookingRequest]) -> dict[BookingRequest, Limit]:
    """The most urgent first, each as early as it fits. Returns those that fit nowhere, and why."""
    calendar.expect(requests)
    return {request: calendar.refusal for request in sorted(requests, key=ORDERS[0]) if not calendar.book(request)}


def postpone(calendar: CapacityCalendar, requests: Iterable[BookingRequest], margin: float) -> None:
    """No piece is moved beyond its request's due cycle, so one that is late already stays where it is."""
    early = [request for request in requests if min(calendar.booked[request], default=request.due) < request.due]
    calendar.expect(early)
    for request in sorted(early, key=lambda request: (-request.due, -request.item.weight_kg)):
        calendar.postpone(request, request.due, margin)
    calendar.close_up(margin)


def _latest(request: BookingRequest) -> int:
    return request.due if request.latest is None else request.latest
