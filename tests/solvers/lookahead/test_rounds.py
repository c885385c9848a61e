"""A search that starts from a plan, with little time or none."""

import pytest

from solvers import solve
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.lookahead.check import check
from solvers.lookahead.methods import auto
from solvers.lookahead.methods.building import PlanBuilder
from solvers.lookahead.methods.due_date import planned_around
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


def test_with_no_time_after_new_weights_one_plan_is_checked_and_it_is_no_worse_than_the_warm_start():
    warm, checked = solve(book_of(2), "due-date").plan, []
    problem = book_of(2).model_copy(update={"melt_weight": 3.0})

    def checker(problem, plan):
        checked.append(plan)
        return check(problem, plan)

    auto.solve(problem, search := Search[Plan](problem, checker, Stop(0), warm_start=warm))
    assert [plan.cycles for plan in checked] == [search.best.cycles]
    assert search.objective <= check(problem, warm).objective * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_heats_that_fit_whole_are_repeated_as_they_are_piece_by_piece(seed, monkeypatch):
    problem = book_of(seed)
    warm = solve(problem, "due-date").plan
    fewer = problem.cycles[1].model_copy(update={"reactors": {reactor.id: 1 for reactor in problem.reactors}})
    problem = problem.model_copy(update={"cycles": [problem.cycles[0], fewer, *problem.cycles[2:]]})
    whole = planned_around(problem, warm.heats_of(problem.cycles[0].id), warm)
    monkeypatch.setattr(PlanBuilder, "_all_fit", lambda builder, charges: False)
    assert whole == planned_around(problem, warm.heats_of(problem.cycles[0].id), warm)
    assert check(problem, whole).valid
