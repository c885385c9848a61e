from pathlib import Path

import numpy as np
import pytest

from solvers.backends.mip import Model
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods import annealing
from solvers.daily.methods.hours import HourRows
from solvers.daily.methods.patterns import PatternStore
from solvers.daily.methods.proving import Prover
from solvers.registry import check, read_problem
from solvers.solving import solve
from tests.solvers.daily.problems import edit_heats, enumerated, generated

BOOKS = Path(__file__).parents[3] / "benchmarks" / "problems" / "daily"


@pytest.mark.parametrize("seed", range(100, 112))
def test_of_equal_plans_the_one_with_least_unused_capacity_wins(seed):
    problem = generated(seed, firm=0)
    plan = solve(problem, time_limit=60).plan
    assert (plan.objective, plan.unused_kg) == pytest.approx(enumerated(problem), rel=1e-4, abs=1e-4)


def test_the_due_date_rule_takes_the_urgent_alloy_first_in_the_smallest_furnace_that_holds_it():
    heats = solve(read_problem(edit_heats()), "greedy").plan.heats
    assert [(heat.period, heat.furnace, heat.items) for heat in heats] == [
        ("D1", "large", {"gear": 2}),
        ("D1", "large", {"gear": 2}),
        ("D2", "small", {"bush": 3}),
    ]


def test_a_piece_that_no_furnace_holds_is_named():
    data = edit_heats()
    data["items"][0]["weight_kg"] = 301
    assert "gear weighs 301 kg, more than any furnace holds" in solve(read_problem(data)).plan.reason


def test_whole_pieces_can_make_a_problem_infeasible_that_fits_by_weight():
    items = [{"id": f"I{kg}", "alloy": "iron", "weight_kg": kg, "demand": [1, 0]} for kg in (190, 200, 210)]
    plan = solve(read_problem(edit_heats(items=items)), time_limit=60).plan
    assert plan.status == "infeasible"
    assert plan.reason.count("is short by 1 at the end of D1") == 1


def test_a_load_that_fits_only_within_the_tolerance_is_used():
    items = [{"id": "ring", "alloy": "iron", "weight_kg": 150.0001, "demand": [4, 0]}]
    assert solve(read_problem(edit_heats(items=items)), time_limit=60).plan.objective == 16


def test_a_few_rounds_beat_the_due_date_rule():
    problem = read_problem((BOOKS / "book-111.json").read_text())
    plan = solve(problem, time_limit=600, iterations=2).plan
    assert plan.objective < 0.8 * solve(problem, "greedy").plan.objective
    assert len(annealing.anneal.signatures) == 1, "a search had to compile"


@pytest.mark.parametrize("seed", range(200, 215))
def test_alloys_solved_apart_bound_every_plan_at_any_prices(seed):
    problem = generated(seed, firm=0)
    arrays, search = DailyArrays(problem), Search(problem, check, Stop(60))
    hours = HourRows(Model(), arrays)
    prices = hours.prices(-np.random.default_rng(seed).choice([0, 0, 0.5, 4], hours.rows.size))
    prover = Prover(PatternStore(arrays, search))
    least = prover.bound_by_weight(prices)
    for exact in (False, True):
        for alloy in prover.alloys:
            prover.bound_alloy(least, alloy, prices, search.stop, exact=exact)
    assert search.bound <= enumerated(problem)[0] + 1e-6
