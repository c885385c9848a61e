"""Rounding for CP-SAT costs neither validity nor the truth of a proof."""

import pytest

from solvers import check, solve
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.methods.baseline import BASELINES
from solvers.cycle.methods.models.exact import solve_exactly
from solvers.cycle.methods.models.slots import MOST_SLOTS
from tests.solvers.cycle.tiny import optimum, problem_of, tiny_optimum, tiny_problem


def searched(problem, **settings):
    search = Search(problem, check, Stop(120))
    return solve_exactly(problem, search, search.stop, **settings), search


@pytest.mark.parametrize(
    ("capacity_kg", "weights_kg"),
    [
        (1500, [750, 750.0014]),
        (1500, [750, 750.0015]),
        (1500, [750, 750.0016]),
        (100, [50, 50.0001]),
        (1, [1 / 3, 1 / 3, 1 / 3]),
        (1, [0.5, 0.50000100000001]),
        (1e12, [1e12, 0.0001]),
        (0, [0, 1e-7, 1e12]),
    ],
)
def test_loads_at_the_edge_of_the_tolerance(capacity_kg, weights_kg):
    problem = problem_of([{"weight_kg": each} for each in weights_kg], [{"capacity_kg": capacity_kg}], heats=1)
    _, search = searched(problem)
    assert optimum(problem) - 10 <= search.objective <= optimum(problem) <= search.bound


def test_pins_that_fit_only_within_the_tolerance_are_planned():
    problem = problem_of([{"weight_kg": 750.0007, "pin": "in"}] * 2, [{"capacity_kg": 1500}], heats=1)
    assert searched(problem)[0] == "optimal"


def test_money_is_rounded_so_that_the_bound_holds():
    _, search = searched(problem_of([{"value": 1 / 3, "quantity": 7}], [{"heat_cost": 1 / 7}]))
    assert search.objective == pytest.approx(7 / 3 - 1 / 7)
    assert search.bound >= search.objective


def test_a_model_with_given_heats_proves_nothing():
    status, search = searched(problem_of([{"pin": "in"}], heats=1), given=[[1]])
    assert (status, search.bound) == ("unknown", None)


def test_a_model_with_too_few_slots_proves_nothing():
    problem = problem_of([{"weight_kg": 100, "quantity": MOST_SLOTS + 1, "pin": "in"}], heats=10**6, alloys=["A"])
    assert searched(problem)[0] == "unknown"
    assert solve(problem, "greedy", time_limit=120).plan.objective == 10 * (MOST_SLOTS + 1)


@pytest.mark.parametrize("name", BASELINES)
def test_the_unhinted_baselines_reach_the_enumerated_optimum(name):
    for seed in range(12):
        search = Search(tiny_problem(seed), check, Stop(120))
        BASELINES[name](search.problem, search)
        best = tiny_optimum(seed)
        assert search.objective == (best and pytest.approx(best, rel=1e-4)), seed
        assert best is None or search.bound >= best - 1e-6, seed
