"""Saying which part misses its minimum demand, in which period and by how much."""

import numpy as np

from solvers.core.errors import Message
from solvers.diecast.methods.schedule import Schedule
from solvers.diecast.methods.tables import Tables, tolerated

MOST_LISTED = 20


def beyond_any_plan(tables: Tables) -> list[Message]:
    """The first shortfall of each part that would fall short even with the whole plant to itself."""
    parts, _, periods = tables.shape
    hours = tolerated(tables.hours)
    settable = tables.setup_crew_hours[..., None] <= tolerated(tables.crew_hours)
    settable &= tables.setup_hours[..., None] <= hours
    mounted = (tables.mounted == np.arange(parts)[:, None])[..., None]
    may_carry = np.logical_or.accumulate(np.concatenate([mounted, settable], axis=2), axis=2)[..., :periods]
    after_setup = settable * tables.pieces_in(hours - tables.setup_hours[..., None])
    most = np.where(may_carry & tables.problem.carry_over, tables.pieces_in(hours), after_setup)
    with_a_tool = np.arange(most.shape[1]) < tables.tools[:, None]
    makeable = (-np.sort(-most, axis=1) * with_a_tool[..., None]).sum(axis=1)
    short = (tables.demand_min - makeable).cumsum(axis=1) - tables.initial_stock[:, None]
    firsts = [(part, int((row > 0).argmax())) for part, row in enumerate(short) if (row > 0).any()]
    return _cut(
        [
            Message(
                "{part} is short by at least {amount} by the end of {period}, even with the plant to itself.",
                part=tables.problem.parts[part].id,
                amount=int(short[part, period]),
                period=tables.problem.periods[period].id,
            )
            for part, period in firsts
        ]
    )


def of_schedule(tables: Tables, schedule: Schedule) -> list[Message]:
    """The cuts in minimum demand that would make this schedule a plan, the largest first."""
    short = schedule.shortfall(tables)
    return _cut(
        [
            Message(
                "The closest plan found leaves {part} short by {amount} for {period}.",
                part=tables.problem.parts[part].id,
                amount=int(short[part, period]),
                period=tables.problem.periods[period].id,
            )
            for part, period in sorted(np.argwhere(short).tolist(), key=lambda place: -short[place[0], place[1]])
        ]
    )


def _cut(messages: list[Message]) -> list[Message]:
    if len(messages) <= MOST_LISTED + 1:
        return messages
    return [*messages[:MOST_LISTED], Message("There are {count} more shortfalls.", count=len(messages) - MOST_LISTED)]
