"""What `auto` promises beyond the other methods. Iteration limits stand in for time, so load changes nothing."""

import csv
import threading
from pathlib import Path

import pytest

from benchmarks.shapes import SHAPES
from solvers import check, read_problem, solve
from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from solvers.cycle.methods.auto.relaxation import plain_bound, pooled, rough_prices
from solvers.cycle.methods.auto.sequence_relaxation import sequenced
from tests.solvers.cycle.tiny import problem_of, random_problem, tiny_optimum, tiny_problem

PROBLEMS = Path(__file__).parents[3] / "benchmarks" / "problems"
PATIENCE = 300


def benchmark(name):
    return read_problem((PROBLEMS / "cycle" / f"{name}.json").read_bytes())


def plan_for(problem, **settings):
    return solve(problem, **{"time_limit": PATIENCE, "threads": 1, **settings}).plan


def relaxed_optimum(relaxation, whole_pieces=False):
    relaxation.model.integer[relaxation.take] = whole_pieces
    return mip.solve(relaxation.model, Stop(PATIENCE)).bound


def test_no_relaxation_cuts_off_the_enumerated_optimum():
    for seed in (seed for seed in range(25) if tiny_optimum(seed) is not None):
        lines = plan_and_bound_lines(tiny_problem(seed))[1]
        walk = sequenced(lines)
        bounds = [
            plain_bound(lines, rough_prices(lines)),
            relaxed_optimum(pooled(lines)),
            relaxed_optimum(walk, whole_pieces=True),
        ]
        assert min(bounds) >= tiny_optimum(seed) - 1e-6, seed


def test_no_relaxation_cuts_off_a_plan_of_a_larger_problem():
    solved = 0
    for seed in range(12):
        problem = random_problem(seed, items=20, heats=8, most_pieces=4)
        if (plan := plan_for(problem, iterations=20)).found:
            lines = plan_and_bound_lines(problem)[1]
            assert relaxed_optimum(sequenced(lines)) >= plan.objective - 1e-6, seed
            solved += 1
    assert solved >= 5


def test_the_bound_counts_the_wash_heat_that_a_dirty_furnace_needs():
    problem = problem_of([{}], [{"last_alloy": "C", "heat_cost": 3}], forbidden=[["C", "A"]], economic=[["A", "A"]])
    lines = plan_and_bound_lines(problem)[1]
    assert relaxed_optimum(sequenced(lines)) == pytest.approx(4)


def test_the_bound_allows_for_the_whole_tolerance():
    problem = problem_of([{"weight_kg": 100.00009999}], heats=1)
    assert plan_for(problem, iterations=5).bound >= 10


@pytest.mark.parametrize("name", ["heavy-many-tight-400", "light-few-loose-1000", "lines-120"])
def test_comes_close_to_the_best_known(name):
    with (PROBLEMS / "reference.csv").open() as rows:
        best = next(float(row["best_known"]) for row in csv.DictReader(rows) if row["problem"] == f"cycle/{name}")
    plan = plan_for(benchmark(name), iterations=250)
    assert 0.99 * best <= plan.objective <= plan.bound
    assert plan.bound >= best


@pytest.mark.parametrize("shape", [name for name in SHAPES if not name.startswith(("bin", "4000", "10000"))])
def test_lopsided_shapes_get_a_plan_near_their_bound(shape):
    plan = plan_for(read_problem(SHAPES[shape](0)), iterations=200)
    assert 0.85 * plan.bound <= plan.objective <= plan.bound


def test_with_no_time_there_is_still_a_plan_and_a_bound():
    plan = plan_for(benchmark("lines-400"), time_limit=0)
    assert 0 <= plan.objective < plan.bound


def test_repeats_exactly_when_prices_and_a_warm_start_are_in_play():
    problem = benchmark("lines-120")
    start = plan_for(problem, iterations=5)
    first, second = (plan_for(problem, iterations=60, seed=4, warm_start=start) for _ in range(2))
    assert first.objective > start.objective
    assert first.heats == second.heats


def test_washes_that_pay_are_melted():
    problem = problem_of([], [{"heat_cost": 1, "economy": 3}], heats=40, economic=[["A", "B"], ["B", "A"]])
    plan = plan_for(problem)
    assert (plan.status, plan.objective) == ("optimal", 39 * 3 - 40)


def test_a_medium_problem_ends_as_soon_as_it_is_proved():
    plan = plan_for(benchmark("light-many-loose-200"), time_limit=10**5, threads=2)
    assert plan.status == "optimal"


def test_several_threads_search_and_none_is_left_behind():
    problem, searchers = benchmark("heavy-few-loose-200"), set()

    def cancelled():
        searchers.add(threading.current_thread())
        return len(searchers) >= 3

    assert check(problem, plan_for(problem, threads=3, cancelled=cancelled)).valid
    assert [thread for thread in searchers if thread.is_alive()] == [threading.current_thread()]


def test_a_failure_in_one_thread_ends_the_solve():
    def cancelled():
        if threading.current_thread() is not threading.main_thread():
            raise OSError("the database has gone")
        return False

    with pytest.raises(OSError, match="has gone"):
        plan_for(benchmark("lines-120"), time_limit=10**5, threads=2, cancelled=cancelled)


def test_a_thousand_heats_of_pinned_pieces_are_found():
    problem = problem_of([{"weight_kg": 25, "quantity": 4000, "pin": "in"}], [{"heat_cost": 1}], heats=10**9)
    assert len(plan_for(problem, iterations=50).heats) == 1000


def test_an_endless_line_is_poured_as_far_as_the_search_goes():
    plan = plan_for(problem_of([{"weight_kg": 30, "quantity": 10**9}], [{"heat_cost": 1}], 10**9), iterations=1)
    assert 40_000 < plan.objective < plan.bound
