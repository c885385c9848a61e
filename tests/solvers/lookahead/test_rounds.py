"""A search that starts from a plan, with little time or none."""

from solvers import solve
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.lookahead.check import check
from solvers.lookahead.methods import auto
from solvers.lookahead.plan import Plan
from tests.solvers.lookahead.problems import book_of, problem_of


def test_a_line_that_the_warm_start_lacks_is_planned_even_with_no_time():
    warm = solve(problem_of([{}]), iterations=10, threads=1).plan
    plan = solve(problem_of([{}, {"due": 1}]), time_limit=0, warm_start=warm, threads=1).plan
    assert ([heat.items for heat in plan.heats_of("c1")], plan.late_items) == ([{"i1": 1}], 0)


def test_no_heats_are_checked_twice_and_the_best_are_checked():
    problem, checked = book_of(2), []
    warm = solve(problem, "due-date").plan

    def checker(problem, plan):
        checked.append(plan.cycles)
        return check(problem, plan)

    auto.solve(problem, search := Search[Plan](problem, checker, Stop(60, iterations=100), warm_start=warm))
    assert search.objective == check(problem, search.best).objective < warm.objective
    assert [checked.count(cycles) for cycles in (warm.cycles, search.best.cycles)] == [1, 1]
