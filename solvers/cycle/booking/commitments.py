"""Books what a plant already owes: first as early as it can be done, then as late as is safe, to free the front."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.jobs import Job, Limit

# Packing is a heuristic, so where one order of the promises leaves some out, another may not.
ORDERS: list[Callable[[Job], Any]] = [
    lambda job: (job.due, -job.item.weight_kg),
    lambda job: (job.latest, -job.ready, not job.item.all_or_none, -job.item.weight_kg),
    lambda job: (job.latest, job.item.all_or_none, job.item.alloy, -job.item.weight_kg),
]
SECOND_CHANCES = 2


def book_promises(new_diary: Callable[[], Diary], promises: Sequence[Job]) -> tuple[Diary, list[Job]]:
    """The diary that keeps the most promises, and the promises that it has left out."""
    overdue = [job for job in promises if _latest(job) < job.ready]
    live = [job for job in promises if _latest(job) >= job.ready]
    attempts: list[tuple[Diary, list[Job]]] = []
    for turn in range(len(ORDERS) + SECOND_CHANCES):
        if turn < len(ORDERS):
            queue = sorted(live, key=ORDERS[turn])
        else:
            left_out = set(attempts[-1][1])
            queue.sort(key=lambda job: job not in left_out)
        diary = new_diary()
        # With no regard to what else is promised, so that a later promise cannot unsettle the earlier ones.
        diary.expect_plenty()
        attempts.append((diary, [job for job in queue if not diary.book(job, _latest(job))]))
        if not attempts[-1][1]:
            break
    diary, broken = min(attempts, key=lambda attempt: len(attempt[1]))
    return diary, broken + overdue


def book_in_turn(diary: Diary, jobs: Sequence[Job]) -> dict[Job, Limit]:
    """The most urgent first, each as early as it fits. Returns those that fit nowhere, and why."""
    diary.expect(jobs)
    return {job: diary.refusal for job in sorted(jobs, key=ORDERS[0]) if not diary.book(job)}


def postpone(diary: Diary, jobs: Iterable[Job], margin: float) -> None:
    """No piece is moved beyond its job's due cycle, so one that is late already stays where it is."""
    early = [job for job in jobs if min(diary.booked[job], default=job.due) < job.due]
    diary.expect(early)
    for job in sorted(early, key=lambda job: (-job.due, -job.item.weight_kg)):
        diary.postpone(job, job.due, margin)
    diary.close_up(margin)


def _latest(job: Job) -> int:
    return job.due if job.latest is None else job.latest
