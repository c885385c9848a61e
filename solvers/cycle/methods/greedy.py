"""Shop practice: melt the most valuable next heat, again and again."""

from solvers.core.search import Search
from solvers.cycle.methods.common.tidying import tidied
from solvers.cycle.methods.constructive.builder import PlanBuilder, smallest_solve
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


def prepare() -> None:
    solve(*smallest_solve())


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if builder := PlanBuilder.open(problem, search):
        for ranking in builder.rankings(builder.arrays.items.value):
            builder.draft_greedily(ranking)
