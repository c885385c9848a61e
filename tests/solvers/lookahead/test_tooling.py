"""Patterns and flasks: limits like any other, but no part of the load and never offered as extra hours."""

import pytest

from solvers import check, solve
from solvers.core.stop import Stop
from solvers.lookahead.analysis.extra_capacity import extra_capacity
from tests.solvers.lookahead.problems import SEEDS, every_plan, problem_of, tiny_problem

PATTERN = {"operations": [{"id": "P", "stage": "patterns", "capacity_min": 2}], "tooling": ["P"]}
MOULD = {"weight_kg": 10, "minutes": {"P": 1}}


def planned(problem, method="auto"):
    return solve(problem, method, time_limit=60, iterations=20, threads=1).plan


@pytest.mark.parametrize("method", ["auto", "due-date"])
def test_lines_share_the_moulds_of_their_pattern(method):
    plan = planned(problem_of([MOULD | {"quantity": 2}] * 2, **PATTERN), method)
    assert [sum(sum(heat.items.values()) for heat in cycle.heats) for cycle in plan.cycles] == [2, 2]


def test_a_full_pattern_is_no_load():
    items, cycles = [MOULD | {"quantity": 2}], [{"load_costs": [{"above": 0.5, "cost": 100}]}]
    assert planned(problem_of(items, cycles, **PATTERN)).objective == pytest.approx(50)
    assert planned(problem_of(items, cycles, **PATTERN | {"tooling": []})).objective == pytest.approx(100)


def test_no_hours_are_offered_for_a_pattern():
    problem = problem_of([MOULD | {"quantity": 3}], **PATTERN)
    plan = planned(problem)
    assert plan.late_items == 1
    assert extra_capacity(problem, plan, Stop(3)).extras == []


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_the_bound_holds_with_tooling(seed):
    problem = tiny_problem(seed)
    operations = [each.model_copy(update={"exchange_min": 0.0}) for each in problem.operations]
    problem = problem.model_copy(update={"operations": operations, "tooling": ["m"]})
    costs = [verdict.objective for plan in every_plan(problem) if (verdict := check(problem, plan)).valid]
    plan = planned(problem)
    assert plan.found == bool(costs)
    assert not costs or plan.bound <= min(costs) + 1e-6
