"""Shop practice: melt the most valuable next heat, again and again."""

from solvers.cycle.drafts.desk import Desk, rehearsal
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem
from solvers.cycle.tidying import tidied
from solvers.search import Search


def prepare() -> None:
    solve(*rehearsal())


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if desk := Desk.open(problem, search):
        for ranking in desk.rankings(desk.works.book.value):
            desk.draft_greedily(ranking)
