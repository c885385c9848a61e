"""Narrow pins that cannot all hold down to a few that cannot."""

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check
from solvers.cycle.methods.auto.run import run
from solvers.cycle.methods.common.infeasibility import obstacles, pins_only
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

SHARE_PER_TRIAL = 0.2


def cannot_hold(problem: Problem, pins: set[str] | None, stop: Stop) -> bool:
    """Whether the locks and these pins (None for all) are proved, in time, to have no plan."""
    question = pins_only(problem, pins)
    if obstacles(question):
        return True
    search: Search[Plan] = Search(question, check, stop)
    if not stop():
        run(question, search)
    return search.infeasible


def narrow(problem: Problem, pins: list[str], stop: Stop) -> list[str]:
    """Drop pins in ever smaller groups, lightest first, so long as the rest is proved impossible.

    The result is a conflict whenever `pins` is one. Given time, no pin can be dropped from it.
    """
    problem = pins_only(problem, set(pins))
    line_kg = {item.id: item.weight_kg * item.quantity for item in problem.items}
    kept, group = sorted(pins, key=line_kg.__getitem__), len(pins)
    while group:
        start = 0
        while start < len(kept) and not stop():
            rest = kept[:start] + kept[start + group :]
            if cannot_hold(problem, set(rest), stop.share(SHARE_PER_TRIAL)):
                kept = rest
            else:
                start += group
        group = min(group // 2, len(kept))
    return [item.id for item in problem.items if item.id in kept]
