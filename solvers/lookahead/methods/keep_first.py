"""Keeps the warm start's first cycle exactly as it is, and plans the cycles after it as `auto` does."""

from collections import Counter

from solvers.core.errors import BadInputError, Message
from solvers.core.search import Search
from solvers.lookahead.check import check
from solvers.lookahead.methods.auto import prepare, search_and_prove
from solvers.lookahead.methods.search.rounds import Rounds
from solvers.lookahead.plan import CycleHeats, Plan
from solvers.lookahead.problem import Problem

__all__ = ["prepare", "solve"]


def solve(problem: Problem, search: Search[Plan]) -> None:
    if search.warm_start is None:
        raise BadInputError("warm start: the method keep-first needs a plan whose first cycle it keeps")
    first = problem.cycles[0]
    heats = search.warm_start.heats_of(first.id)
    if broken := check(problem, Plan(cycles=[CycleHeats(id=first.id, heats=heats)])).broken:
        search.give_up(Message("The warm start's first cycle breaks a rule."), *broken[:3])
        return
    counts = Counter(heat.furnace for heat in heats)
    full = first.model_copy(update={"furnaces": {furnace.id: counts[furnace.id] for furnace in problem.furnaces}})
    fixed = problem.model_copy(update={"locked": heats, "cycles": [full, *problem.cycles[1:]]})
    search_and_prove(problem, search, Rounds(fixed, search, steady=False))
