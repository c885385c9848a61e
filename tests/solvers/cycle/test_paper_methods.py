"""What sets the paper's methods apart from each other."""

import re

import pytest

from solvers import BadInputError, read_plan, read_problem, solve
from tests.solvers.cycle.test_methods import BENCHMARKS
from tests.solvers.cycle.tiny import problem_of

# B is worth more, but the furnace cannot go back from it to A.
ONE_WAY = problem_of([{"value": 10}, {"alloy": "B", "value": 11}], forbidden=[["B", "A"]])


def plan_by(method, problem, **options):
    return solve(problem, method, time_limit=120, threads=1, options=options).plan


@pytest.mark.parametrize(("method", "objective"), [("greedy", 11), ("beam", 21), ("genetic", 21)])
def test_only_greedy_walks_into_a_one_way_change(method, objective):
    assert plan_by(method, ONE_WAY).objective == objective


def test_the_pooled_bound_ignores_packing():
    plan = plan_by("cpsat-relaxed", problem_of([{"weight_kg": 60}] * 3))
    assert (plan.status, plan.objective, plan.bound) == ("feasible", 20, 30)


def test_choosing_by_average_value_misses_one_good_piece_among_poor_ones():
    items = [{"value": 500}, {"weight_kg": 100, "value": 1, "quantity": 9}, {"alloy": "B", "value": 200}]
    plan = plan_by("cpsat-alloys", problem_of(items, heats=1))
    assert (plan.objective, plan.bound) == (200, None)


def test_searching_longer_or_wider_finds_more():
    problem = read_problem((BENCHMARKS / "heavy-many-loose-200.json").read_bytes())
    assert plan_by("beam", problem, width=8).objective > solve(problem, "beam", iterations=1).plan.objective
    early, late = (plan_by("genetic", problem, population=20, generations=count) for count in (1, 30))
    assert late.objective > early.objective


def test_options_are_held_to_their_limits():
    with pytest.raises(BadInputError, match="width: must be 1 or more, not 0"):
        plan_by("beam", ONE_WAY, width=0)


def test_the_example_in_the_docs_is_a_problem_and_its_best_plan():
    page = (BENCHMARKS.parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    problem, plan = re.findall(r"```json(.*?)```", page, re.DOTALL)
    solved = plan_by("cpsat", read_problem(problem))
    assert solved.model_copy(update={"seconds": 0.02}) == read_plan(plan)
