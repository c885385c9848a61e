"""What the next cycle must pour, or leave room for, if the promises are to be kept."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.jobs import Job
from solvers.cycle.booking.plans import plan_of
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
    problem: Problem, equipment: Callable[[int], Problem], promises: Sequence[Job], held: Collection[Job], margin: float
) -> Reserve:
    """The problem's pins and locks come first. `held` jobs are promises that have no item in it yet."""
    jobs = {job.item.id: job for job in promises}
    in_locks = {name for heat in problem.locked for name in heat.items}
    fixed = [item for item in problem.items if item.pin == "in" or item.id in in_locks]
    jobs |= {item.id: Job(item) for item in fixed if item.id not in jobs}
    forced = [jobs[item.id] for item in fixed if item.pin == "in" or item.all_or_none]

    def new_diary() -> Diary:
        diary = Diary(lambda cycle: equipment(cycle) if cycle else problem)
        for heat in problem.locked:
            diary.lock(heat, jobs)
        diary.expect(forced)
        for job in sorted(forced, key=lambda job: -job.item.weight_kg):
            diary.book(job, 0)
        return diary

    movable = [job for job in (*promises, *held) if job not in forced]
    diary, broken = book_promises(new_diary, movable)
    _set_washes_aside(diary, movable)
    postpone(diary, movable, margin)
    diary.chain.sheet(1).heats_set_aside = {}
    diary.close_up(0.0)
    book_in_turn(diary, [job for job in broken if job not in held])
    return _first_cycle(diary, [job for job in promises if job in movable], held)


def _set_washes_aside(diary: Diary, jobs: Sequence[Job]) -> None:
    """Nobody knows yet which alloys the next plan will leave in the furnaces."""
    chain, alloys = diary.chain, {job.item.alloy for job in jobs}
    for furnace in chain.first.furnaces:
        if any(chain.washing.may_be_needed(furnace.id, alloy) for alloy in alloys):
            chain.sheet(1).heats_set_aside[furnace.reactor] = 1


def _first_cycle(diary: Diary, promises: Sequence[Job], held: Collection[Job]) -> Reserve:
    started = [job for job in promises if 0 in diary.booked[job]]
    for job in started:
        # A pin takes all of an item, so a line that must start now gets as much as fits.
        diary.put(job, 0, job.item.quantity - diary.locked[job] - diary.booked[job][0])
    sheet = diary.chain.sheet(0)
    return Reserve(
        pieces={job.item.id: diary.locked[job] + diary.booked[job][0] for job in started},
        held_pieces={job.item.id: diary.booked[job][0] for job in held if 0 in diary.booked[job]},
        # A furnace's only heat is a wash when the next cycle has no room for it.
        washes=[
            Heat(furnace=furnace, alloy=row[0].alloy)
            for furnace, row in sheet.rows.items()
            if len(row) == 1 and row[0].is_idle and sheet.free_heats(row[0].furnace, 0.0) <= 0
        ],
        plan=plan_of(diary, 0),
    )
