"""Beam search: one more heat at each level, keeping the partial plans whose greedy completions are best."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from solvers.core.search import Search
from solvers.cycle.methods.constructive.desk import Desk, rehearsal
from solvers.cycle.methods.constructive.draft import Draft, Ranking, blank_like, restore
from solvers.cycle.methods.constructive.melting import melt, outlook
from solvers.cycle.methods.options import BeamOptions
from solvers.cycle.methods.tidying import tidied
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# A node, and the furnace and alloy of the heat to add to it.
Branch = tuple[Draft, int, int]


def prepare() -> None:
    solve(*rehearsal(BeamOptions()))


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    """An iteration is one level of the tree."""
    if (desk := Desk.open(problem, search)) is None:
        return
    ranking = desk.priced_ranking()
    beam = [desk.start(ranking)]
    for level in count():
        if not beam or search.stop(level):
            return
        # Branches that complete to one value are nearly always one plan, reached by the furnaces in another turn.
        branches = dict(_branches(desk, ranking, beam))
        kept = sorted(branches, reverse=True)[: search.options.width]
        beam = [_grow(desk, ranking, branches[value]) for value in kept]


def _branches(desk: Desk, ranking: Ranking, beam: list[Draft]) -> Iterator[tuple[float, Branch]]:
    """Each heat that can come next and pays, with the value of its greedy completion."""
    completed = blank_like(desk.root)
    heats = np.argwhere(desk.works.shop.melts).tolist()
    for node in beam:
        for furnace, alloy in heats:
            if desk.search.stop():
                return
            if outlook(desk.works, ranking, node, completed, furnace, alloy):
                desk.offer(completed)
                yield float(f"{completed.value[0]:.11g}"), (node, furnace, alloy)


def _grow(desk: Desk, ranking: Ranking, branch: Branch) -> Draft:
    node, furnace, alloy = branch
    child = blank_like(node)
    restore(child, node)
    melt(desk.works, ranking, child, furnace, alloy)
    return child
