"""Shop practice: melt the most valuable next heat, again and again."""

from solvers.cycle.drafts.desk import Desk, rehearsal
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem
from solvers.search import Search


def prepare() -> None:
    solve(*rehearsal())


def solve(problem: Problem, search: Search[Plan]) -> None:
    if desk := Desk.open(problem, search):
        desk.draft_greedily(desk.ranking(desk.works.book.value))
