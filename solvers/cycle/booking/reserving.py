"""What the next cycle must pour, or leave room for, if the promises are to be kept."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from solvers.cycle.booking.commitments import book_in_turn, book_promises, postpone
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.jobs import Job
from solvers.cycle.booking.plans import plan_of
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


@dataclass(frozen=True)
class Reserve:
    """Pieces by item, heats by reactor and by furnace, and a plan that pours the pieces and leaves the rest free."""

    pieces: dict[str, int]
    held_pieces: dict[str, int]
    held_reactor_heats: dict[str, int]
    held_furnace_heats: dict[str, int]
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
    postpone(diary, [job for job in movable if job in held or not _can_be_shut_out(diary, job)], margin)
    diary.chain.sheet(1).heats_set_aside = {}
    book_in_turn(diary, [job for job in broken if job not in held])
    return _first_cycle(diary, [job for job in promises if job in movable], held)


def _set_washes_aside(diary: Diary, jobs: Sequence[Job]) -> None:
    """Nobody knows yet which alloys the next plan will leave in the furnaces."""
    washing, aside = diary.chain.washing, diary.chain.sheet(1).heats_set_aside
    for furnace in diary.chain.first.furnaces:
        for alloy in {job.item.alloy for job in jobs}.intersection(washing.melts[furnace.id]):
            aside[furnace.reactor] = max(aside.get(furnace.reactor, 0), washing.most_before(furnace.id, alloy) or 0)


def _can_be_shut_out(diary: Diary, job: Job) -> bool:
    chain = diary.chain
    return all(chain.washing.most_before(f.id, job.item.alloy) is None for f in chain.furnaces_for(job.item))


def _first_cycle(diary: Diary, promises: Sequence[Job], held: Collection[Job]) -> Reserve:
    started = [job for job in promises if 0 in diary.booked[job]]
    for job in started:
        # A pin takes all of an item, so a line that must start now gets as much as fits.
        diary.put(job, 0, job.item.quantity - diary.locked[job] - diary.booked[job][0])
    sheet = diary.chain.sheet(0)
    reactor_heats = Counter(sheet.heats)
    furnace_heats = Counter({furnace: len(row) for furnace, row in sheet.rows.items()})
    held_pieces = {job.item.id: diary.take(job, 0, job.item.quantity) for job in held if 0 in diary.booked[job]}
    return Reserve(
        pieces={job.item.id: diary.locked[job] + diary.booked[job][0] for job in started},
        held_pieces=held_pieces,
        held_reactor_heats=dict(reactor_heats - sheet.heats),
        held_furnace_heats=dict(furnace_heats - Counter({furnace: len(row) for furnace, row in sheet.rows.items()})),
        plan=plan_of(diary, 0),
    )
