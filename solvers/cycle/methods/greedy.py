"""Shop practice: melt the most valuable next heat, again and again."""

from solvers.core.search import Search
from solvers.cycle.methods.constructive.desk import Desk, rehearsal
from solvers.cycle.methods.tidying import tidied
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem


def prepare() -> None:
    solve(*rehearsal())


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if desk := Desk.open(problem, search):
        for ranking in desk.rankings(desk.works.book.value):
            desk.draft_greedily(ranking)
