"""Limits that only a few lines share, as a pattern's moulds are."""

import random

import pytest

from solvers import solve
from solvers.cycle.analysis.worth import worth_of_capacity
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from tests.solvers.cycle.tiny import problem_of, with_cutting_costs


def with_patterns(seed, lines):
    """Each pattern has two lines, and too few moulds for both."""
    rng = random.Random(seed)
    items = [
        {
            "alloy": rng.choice("AB"),
            "weight_kg": rng.randint(3, 30),
            "value": rng.randint(5, 60),
            "quantity": rng.randint(2, 4),
            "all_or_none": rng.random() < 0.3,
            "minutes": {f"P{line // 2}": 1, "grinding": rng.randint(1, 5)},
        }
        for line in range(lines)
    ]
    items[0] |= {"pin": "in", "quantity": 2}
    operations = [{"id": f"P{at}", "stage": "patterns", "capacity_min": rng.randint(2, 4)} for at in range(lines // 2)]
    operations.append({"id": "grinding", "stage": "finishing", "capacity_min": 3 * lines})
    problem = problem_of(items, [{"heat_cost": 20}], heats=3, operations=operations)
    return with_cutting_costs(problem, seed) if seed % 2 else problem


@pytest.mark.parametrize("seed", range(4))
def test_the_search_alone_comes_close_to_the_optimum_within_the_caps(seed):
    problem = with_patterns(seed, 14)
    assert len(plan_and_bound_lines(problem)[0].caps.room) >= 3
    exact = solve(problem, "cpsat", time_limit=120, threads=1).plan
    plan = solve(problem, time_limit=120, iterations=60, threads=1).plan
    assert exact.status == "optimal"
    assert 0.97 * exact.objective <= plan.objective <= exact.bound + 1e-6
    assert exact.objective <= plan.bound + 1e-6


@pytest.mark.parametrize("method", ["auto", "greedy", "beam"])
def test_two_thousand_patterns_are_planned(method):
    plan = solve(with_patterns(0, 4000), method, time_limit=120, iterations=20, threads=1).plan
    assert len(plan.heats) == 3


def test_a_pattern_is_worth_the_moulds_that_it_lacks():
    items = [{"weight_kg": 1, "quantity": 3, "minutes": {f"P{line // 2}": 1}} for line in range(10)]
    operations = [{"id": f"P{at}", "stage": "patterns", "capacity_min": 2 + at} for at in range(5)]
    problem = problem_of(items, operations=operations)
    worth = worth_of_capacity(problem, solve(problem, time_limit=120, threads=1).plan)
    assert worth.hour == pytest.approx({"P0": 40, "P1": 30, "P2": 20, "P3": 10, "P4": 0}, abs=0.01)
