"""Beam search: one more heat at each level, keeping the partial plans whose greedy completions are best."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from solvers.core.search import Search
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.builder import PlanBuilder, smallest_solve
from solvers.cycle.methods.constructive.draft import Draft, Ranking, blank_like, restore
from solvers.cycle.methods.constructive.melting import complete_after, melt
from solvers.cycle.methods.options import BeamOptions
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# A node, and the furnace and alloy of the heat to add to it.
Branch = tuple[Draft, int, int]


def prepare() -> None:
    solve(*smallest_solve(BeamOptions()))


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    """An iteration is one level of the tree."""
    if (builder := PlanBuilder.open(problem, search)) is None:
        return
    ranking = builder.priced_ranking()
    beam = [builder.start(ranking)]
    for level in count():
        if not beam or search.stop(level):
            return
        # Branches that complete to one value are nearly always one plan, reached by the furnaces in another turn.
        branches = dict(_branches(builder, ranking, beam))
        kept = sorted(branches, reverse=True)[: search.options.width]
        beam = [_grow(builder, ranking, branches[value]) for value in kept]


def _branches(builder: PlanBuilder, ranking: Ranking, beam: list[Draft]) -> Iterator[tuple[float, Branch]]:
    """Each heat that can come next and pays, with the value of its greedy completion."""
    completed = blank_like(builder.root)
    heats = np.argwhere(builder.arrays.equipment.melts).tolist()
    for node in beam:
        for furnace, alloy in heats:
            if builder.search.stop():
                return
            if complete_after(builder.arrays, ranking, node, completed, furnace, alloy):
                builder.offer(completed)
                yield float(f"{completed.value[0]:.11g}"), (node, furnace, alloy)


def _grow(builder: PlanBuilder, ranking: Ranking, branch: Branch) -> Draft:
    node, furnace, alloy = branch
    child = blank_like(node)
    restore(child, node)
    melt(builder.arrays, ranking, child, furnace, alloy)
    return child
