"""What every cycle method promises, tested with one body each."""

import threading
from pathlib import Path

import pytest

from solvers import check, read_problem, solve
from solvers.core.base import OPTIMAL_GAP
from solvers.registry import METHODS
from tests.solvers.cycle.tiny import problem_of, random_problem, tiny_optimum, tiny_problem

EXACT = {"auto", "cpsat"}
SEEDS = range(40)
BENCHMARKS = Path(__file__).parents[3] / "benchmarks" / "problems" / "cycle"
PATIENCE = 120

pytestmark = pytest.mark.parametrize("method", METHODS["cycle"])


def plan_for(problem, method, **settings):
    options = {"population": 8, "generations": 4} if method == "genetic" else {}
    plan = solve(problem, method, **{"time_limit": PATIENCE, "threads": 1, "options": options, **settings}).plan
    if plan.found:
        verdict = check(problem, plan)
        assert verdict.broken == []
        assert plan.objective == pytest.approx(verdict.objective)
    return plan


def test_agrees_with_enumeration(method):
    assert {tiny_optimum(seed) is None for seed in SEEDS} == {True, False}
    for seed in SEEDS:
        plan, best = plan_for(tiny_problem(seed), method, seed=seed), tiny_optimum(seed)
        if best is None:
            assert (plan.status, plan.objective) == ("infeasible", None), seed
            assert plan.reason, seed
            continue
        assert plan.found, seed
        assert plan.objective <= best + 1e-9, seed
        assert plan.bound is None or plan.bound >= best - 1e-6, seed
        if method in EXACT or plan.status == "optimal":
            assert plan.status == "optimal", seed
            assert plan.objective == pytest.approx(best, rel=OPTIMAL_GAP), seed


def test_plans_for_larger_problems_pass_the_checker(method):
    problems = [random_problem(seed, items=25, heats=8, most_pieces=5) for seed in range(6)]
    assert sum(plan_for(problem, method, iterations=50).found for problem in problems) >= 3


@pytest.mark.parametrize("missing", [{"items": []}, {"furnaces": []}, {"heats": 0}, {"items": [], "alloys": []}])
def test_nothing_to_plan_gives_the_empty_plan(method, missing):
    plan = plan_for(problem_of(**{"items": [{}], **missing}), method)
    assert (plan.objective, plan.heats) == (0, [])


def test_decimal_weights_fill_a_furnace(method):
    problem = problem_of([{"weight_kg": 0.1}, {"weight_kg": 0.2}], [{"capacity_kg": 0.3}], heats=1)
    assert plan_for(problem, method).objective == 20


def test_washes_bridge_a_forbidden_pair(method):
    forbidden = [["C", "A"], ["C", "B"], ["D", "A"]]
    problem = problem_of([{}], [{"last_alloy": "C", "heat_cost": 1}], 3, list("ABCD"), forbidden=forbidden)
    assert [heat.alloy for heat in plan_for(problem, method).heats] == ["D", "B", "A"]


def test_an_all_or_none_line_spreads_over_heats(method):
    problem = problem_of([{"weight_kg": 40, "quantity": 5, "all_or_none": True}], [{"heat_cost": 1}], heats=3)
    assert plan_for(problem, method).objective == 47


def test_pins_that_first_fit_cannot_pack_are_still_placed(method):
    problem = problem_of([{"weight_kg": weight, "pin": "in"} for weight in (45, 45, 30, 30, 25, 25)])
    assert plan_for(problem, method).objective == 60


def test_a_pinned_item_goes_before_a_lock_that_would_bar_it(method):
    locked = [{"furnace": "F1", "alloy": "B", "items": {"I2": 1}}]
    items = [{"pin": "in", "value": -4}, {"alloy": "B", "quantity": 2}]
    plan = plan_for(problem_of(items, forbidden=[["B", "A"]], locked=locked), method)
    assert [(heat.alloy, heat.items) for heat in plan.heats] == [("A", {"I1": 1}), ("B", {"I2": 1})]


def test_an_impossible_pin_is_named(method):
    plan = plan_for(problem_of([{}, {"weight_kg": 101, "pin": "in"}]), method)
    assert plan.status == "infeasible"
    assert "I2" in plan.reason


def test_limits_and_quantities_may_be_vast(method):
    problem = problem_of([{"weight_kg": 0.001, "quantity": 10**9}], [{"capacity_kg": 1e12, "heat_cost": 5}], 10**9)
    assert plan_for(problem, method, iterations=100).objective == pytest.approx(1e10, rel=OPTIMAL_GAP)


def test_repeats_exactly_with_a_seed_and_an_iteration_limit(method):
    problem = random_problem(3, items=30, heats=8, most_pieces=5)
    first, second = (plan_for(problem, method, iterations=30, seed=7) for _ in range(2))
    assert first.heats
    assert first.heats == second.heats


def test_cancel_keeps_the_plan_last_reported(method):
    problem = read_problem((BENCHMARKS / "heavy-few-loose-200.json").read_bytes())
    reports, cancel = [], threading.Event()

    def progress(plan):
        if plan.found:
            reports.append(plan.objective)
            cancel.set()

    plan = plan_for(problem, method, time_limit=10**5, cancelled=cancel.is_set, progress=progress)
    assert reports == sorted(reports)
    assert plan.objective == reports[-1]
