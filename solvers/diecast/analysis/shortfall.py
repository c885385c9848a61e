"""Saying which part misses its minimum demand, in which period and by how much."""

import numpy as np

from solvers.core.errors import Message
from solvers.diecast.arrays import DiecastArrays, tolerated
from solvers.diecast.schedule import Schedule

MOST_LISTED = 20


def beyond_any_plan(arrays: DiecastArrays) -> list[Message]:
    """The first shortfall of each part that would fall short even with the whole plant to itself."""
    parts, _, periods = arrays.shape
    hours = tolerated(arrays.hours)
    settable = arrays.setup_crew_hours[..., None] <= tolerated(arrays.crew_hours)
    settable &= arrays.setup_hours[..., None] <= hours
    mounted = (arrays.mounted == np.arange(parts)[:, None])[..., None]
    may_carry = np.logical_or.accumulate(np.concatenate([mounted, settable], axis=2), axis=2)[..., :periods]
    after_setup = settable * arrays.pieces_in(hours - arrays.setup_hours[..., None])
    most = np.where(may_carry & arrays.problem.carry_over, arrays.pieces_in(hours), after_setup)
    with_a_tool = np.arange(most.shape[1]) < arrays.tools[:, None]
    makeable = (-np.sort(-most, axis=1) * with_a_tool[..., None]).sum(axis=1)
    short = (arrays.demand_min - makeable).cumsum(axis=1) - arrays.initial_stock[:, None]
    firsts = [(part, int((row > 0).argmax())) for part, row in enumerate(short) if (row > 0).any()]
    return _cut(
        [
            Message(
                "{part} is short by at least {amount} by the end of {period}, even with the plant to itself.",
                part=arrays.problem.parts[part].id,
                amount=int(short[part, period]),
                period=arrays.problem.periods[period].id,
            )
            for part, period in firsts
        ]
    )


def of_schedule(arrays: DiecastArrays, schedule: Schedule) -> list[Message]:
    """The cuts in minimum demand that would make this schedule a plan, the largest first."""
    short = schedule.shortfall(arrays)
    return _cut(
        [
            Message(
                "The closest plan found leaves {part} short by {amount} for {period}.",
                part=arrays.problem.parts[part].id,
                amount=int(short[part, period]),
                period=arrays.problem.periods[period].id,
            )
            for part, period in sorted(np.argwhere(short).tolist(), key=lambda place: -short[place[0], place[1]])
        ]
    )


def _cut(messages: list[Message]) -> list[Message]:
    if len(messages) <= MOST_LISTED + 1:
        return messages
    return [*messages[:MOST_LISTED], Message("There are {count} more shortfalls.", count=len(messages) - MOST_LISTED)]
