"""The earliest cycle for new work that makes no promise and no order later than it is due, or than it would be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.jobs import PROMISES, Job, Limit
from solvers.cycle.booking.plans import verify
from solvers.cycle.problem import Problem

# By how many cycles, in turn, a date is put back while plans could not be sure of keeping it.
DELAYS = (1, 1, 1, 2, 4, 8, 16, None)


@dataclass(frozen=True)
class Slot:
    """The cycles in which a job starts and ends, or None if it fits nowhere, and what keeps it from ending sooner."""

    start: int | None
    finish: int | None
    limit: Limit | None
    # Without the margin, it would end a cycle sooner.
    by_margin: bool = False


def find_slots(
    equipment: Callable[[int], Problem], owed: Sequence[Job], wanted: Sequence[Job], margin: float
) -> list[Slot]:
    """One slot for each wanted job. They are served in the order given."""
    promises = [job for job in owed if job.latest is not None]
    orders = [job for job in owed if job.latest is None]
    diary, broken = book_promises(lambda: Diary(equipment), promises)
    postpone(diary, promises, margin)
    book_in_turn(diary, broken)
    book_in_turn(diary, orders)
    postpone(diary, orders, margin)
    diary.expect(wanted)
    slots = {job: _slot(diary, job, margin) for job in wanted}
    verify(diary)
    _make_keepable(equipment, promises, len(broken), slots)
    return list(slots.values())


def _slot(diary: Diary, job: Job, margin: float) -> Slot:
    # A mould, or a line that may not be split, can be too large for any cycle that keeps its margin.
    if not (diary.book(job, margin=margin) or (margin and diary.book(job))):
        return Slot(None, None, diary.refusal)
    start, finish, limit = min(diary.booked[job]), diary.finish(job), diary.refusal
    if finish == job.ready:
        return Slot(start, finish, None)
    last_pieces = diary.booked[job][finish]
    sooner = diary.put(job, finish - 1, last_pieces) if margin else 0
    diary.take(job, finish - 1, sooner)
    return Slot(start, finish, limit, by_margin=sooner == last_pieces)


def _make_keepable(
    equipment: Callable[[int], Problem], promises: list[Job], broken_before: int, slots: dict[Job, Slot]
) -> None:
    """Plans book the promises afresh, so a date that fits only the way it was found here is put back."""
    for delay in DELAYS:
        new = {
            replace(job, due=slot.finish, latest=slot.finish): job
            for job, slot in slots.items()
            if slot.finish is not None
        }
        broken = book_promises(lambda: Diary(equipment), [*promises, *new])[1]
        left_out = [promise for promise in broken if promise in new]
        if not new or (not left_out and len(broken) <= broken_before):
            return
        for promise in left_out or new:
            finish = None if delay is None else promise.due + delay
            slots[new[promise]] = Slot(slots[new[promise]].start, finish, PROMISES)
