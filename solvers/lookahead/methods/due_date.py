"""The due-date rule, which is what a shop does with a spreadsheet sorted by date. Reports use it as the baseline."""

from collections.abc import Collection

from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.cycle.plan import Heat
from solvers.lookahead.check import check
from solvers.lookahead.methods.building import PlanBuilder
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem


def solve(problem: Problem, search: Search[Plan]) -> None:
    """Out of time, it returns the cycles that it has planned so far."""
    builder = PlanBuilder(problem)
    while len(builder.cycles) < len(problem.cycles) and not (builder.cycles and search.stop()):
        builder.start()
        builder.repeat([])
        builder.follow_due_dates()
    if check(problem, plan := builder.plan()).valid:
        search.offer(plan)
    else:
        search.give_up(Message("The due-date rule cannot keep all the pins and locks."))


def planned_around(problem: Problem, first: list[Heat], earlier: Plan | None, may_join: Collection[str] = ()) -> Plan:
    """A plan whose first cycle has these heats, with any room in them given to the items that `may_join`.

    The later cycles keep what they can of the `earlier` plan, and take the rest by the due-date rule. It is unchecked.
    """
    builder = PlanBuilder(problem)
    later = [builder.read(earlier.heats_of(cycle.id) if earlier else []) for cycle in problem.cycles[1:]]
    for charge in (charge for charges in later for charge in charges):
        builder.reserved.update(charge.pieces)
    builder.start()
    builder.repeat(builder.read(first))
    builder.top_up(may_join)
    for charges in later:
        for charge in charges:
            builder.reserved.subtract(charge.pieces)
        builder.start()
        builder.repeat(charges)
        builder.follow_due_dates()
    return builder.plan()
