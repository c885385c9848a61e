"""The bound and the plans that come from pricing whole heats."""

import random

import pytest

from benchmarks.shapes import bin_packing
from solvers import check, read_problem, solve
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods.loads import least_cost
from solvers.daily.methods.patterns import PatternStore
from solvers.daily.methods.proving import Prover


def problem_of(hours, furnaces, items):
    return read_problem(
        {
            "kind": "daily",
            "version": 1,
            "periods": [{"id": f"D{at}", "hours": each} for at, each in enumerate(hours)],
            "furnaces": [{"id": f"F{at}", "heat_hours": 1} | each for at, each in enumerate(furnaces)],
            "items": [{"id": f"I{at}", "alloy": "A"} | each for at, each in enumerate(items)],
        }
    )


def heavy_pieces(seed):
    rng = random.Random(seed)
    items = [
        {
            "weight_kg": rng.randint(22, 70),
            "demand": [rng.randint(0, 2), rng.randint(0, 2)],
            "holding_cost": rng.randint(0, 4),
            "backlog_cost": rng.randint(5, 40),
        }
        for _ in range(3)
    ]
    return problem_of([2, 2], [{"capacity_kg": 100, "heat_cost": 20}, {"capacity_kg": 60, "heat_cost": 15}], items)


@pytest.mark.parametrize("seed", range(8))
def test_priced_loads_cut_off_no_optimum(seed):
    problem, stop = heavy_pieces(seed), Stop(300)
    exact, arrays = solve(problem, "mip", time_limit=300).plan, DailyArrays(problem)
    search = Search(problem, check, stop)
    store = PatternStore(arrays, search)
    store.enter_charges(arrays.charges(exact), [0])
    prover = Prover(store)
    least = prover.bound_by_weight(store.prices)
    for _ in range(2):
        prover.bound_alloy(least, 0, store.prices, stop, exact=False)
    assert exact.status == "optimal"
    assert prover.load_values[0] or not exact.heats
    assert max(search.bound, least_cost(store, 0, store.prices.heat, stop)) <= exact.objective + 1e-6


@pytest.mark.parametrize("backlog_cost", [None, 1000])
def test_bin_packing_reaches_the_optimum(backlog_cost):
    pieces = bin_packing(1, heats=60)["items"]
    items = [{"weight_kg": each["weight_kg"], "demand": [1], "backlog_cost": backlog_cost} for each in pieces]
    problem = problem_of([75], [{"capacity_kg": 1000, "heat_cost": 1}], items)
    plan = solve(problem, time_limit=300, iterations=30, threads=1).plan
    assert (plan.status, plan.objective) == ("optimal", 60)
