"""Cycles for new work that make no promise and no order later than it is due, or than it would be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.jobs import HORIZON, PROMISES, Job, Limit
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
    """One slot for each wanted job, in the order given: as late as its `due` lets it, or else as early as it fits."""
    promises = [job for job in owed if job.latest is not None]
    orders = [job for job in owed if job.latest is None]
    diary, broken = book_promises(lambda: Diary(equipment), promises)
    postpone(diary, promises, margin)
    book_in_turn(diary, broken)
    book_in_turn(diary, orders)
    postpone(diary, orders, margin)
    diary.expect(wanted)
    slots = {job: _slot_by_due(diary, job, margin) or _earliest_slot(diary, job, margin) for job in wanted}
    verify(diary)
    _make_keepable(equipment, promises, len(broken), slots)
    return list(slots.values())


def cycles_needed(equipment: Problem, job: Job, margin: float) -> int:
    """How many such cycles the job fills if it has them to itself."""
    diary, alone = Diary(lambda _cycle: equipment), Job(job.item)
    return len(diary.booked[alone]) if _book(diary, alone, HORIZON - 1, margin) else 1


def _book(diary: Diary, job: Job, last: int, margin: float) -> bool:
    # A mould, or a line that may not be split, can be too large for any cycle that keeps its margin.
    if diary.book(job, last, margin):
        return True
    if not margin:
        return False
    if last < HORIZON - 1 and diary.book(job, margin=margin):
        diary.cancel(job)
        return False
    return diary.book(job, last)


def _slot_by_due(diary: Diary, job: Job, margin: float) -> Slot | None:
    """A job that is due beyond the horizon is booked at its end, and gets a slot as much later as it is due."""
    last = min(job.due, HORIZON - 1)
    if last < job.first or not (_book(diary, job, last, margin) or _make_room(diary, job, last, margin)):
        return None
    diary.postpone(job, last, margin)
    beyond = job.due - last
    return Slot(min(diary.booked[job]) + beyond, diary.finish(job) + beyond, None)


def _make_room(diary: Diary, job: Job, last: int, margin: float) -> bool:
    """Book the job by bringing other work forward, into cycles that are too early for the job itself."""
    moved: dict[Job, int] = {}
    for cycle in range(job.first, last + 1):
        for other in diary.chain.sheet(cycle).jobs():
            finish = diary.finish(other)
            if diary.advance(other, cycle, job.first, margin):
                moved.setdefault(other, finish)
                if diary.book(job, last, margin):
                    return True
    for other, finish in moved.items():
        diary.postpone(other, finish, margin)
    return False


def _earliest_slot(diary: Diary, job: Job, margin: float) -> Slot:
    if not _book(diary, job, HORIZON - 1, margin):
        return Slot(None, None, diary.refusal)
    finish, limit = diary.finish(job), diary.refusal
    if finish == job.ready:
        return Slot(finish, finish, None)
    last_pieces = diary.booked[job][finish]
    sooner = diary.put(job, finish - 1, last_pieces) if margin else 0
    diary.take(job, finish - 1, sooner)
    # An early start does not bring its date forward, and the next job may finish in that room.
    diary.postpone(job, finish, margin)
    return Slot(min(diary.booked[job]), finish, limit, by_margin=sooner == last_pieces)


def _make_keepable(
    equipment: Callable[[int], Problem], promises: list[Job], broken_before: int, slots: dict[Job, Slot]
) -> None:
    """Plans book the promises afresh, so a date that fits only the way it was found here is put back."""
    for delay in DELAYS:
        new = {as_promise(job, slot): job for job, slot in slots.items() if slot.finish is not None}
        broken = book_promises(lambda: Diary(equipment), [*promises, *new])[1]
        left_out = [promise for promise in broken if promise in new]
        if not new or (not left_out and len(broken) <= broken_before):
            return
        for promise in left_out or new:
            finish = None if delay is None else promise.due + delay
            slots[new[promise]] = Slot(slots[new[promise]].start, finish, PROMISES)


def as_promise(job: Job, slot: Slot) -> Job:
    """The job as later bookings see it. It may start where its slot does, and otherwise no sooner than before."""
    start, finish, early = slot.start or 0, slot.finish or 0, job.early
    if early is not None:
        early = max(finish - start, early - max(0, job.due - finish))
    return replace(job, due=finish, latest=finish, early=early)
