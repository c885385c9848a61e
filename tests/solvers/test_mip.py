import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from solvers.backends import mip
from solvers.backends.mip import process
from solvers.core.stop import Stop


def knapsack(capacity=10.0):
    model = mip.Model(maximise=True)
    take = model.variables(3, upper=1, cost=[10, 7, 6], integer=True)
    model.row(take, [6, 5, 5], upper=capacity)
    model.offset = 100
    return model


def market_split():
    """A small model that no solver finishes, but whose first solution is immediate."""
    weights = np.random.default_rng(0).integers(100, size=(8, 70))
    model = mip.Model()
    half = weights.sum(axis=1) // 2
    rows = model.rows(8, lower=half, upper=half)
    model.add(rows[:, None], model.variables(70, upper=1, integer=True), weights)
    model.add(rows[:, None], model.variables((8, 2), cost=1), [1, -1])
    return model


def test_solutions_and_bounds_arrive_in_the_models_own_sense(capfd):
    found, bounds = [], []
    solution = mip.solve(knapsack(), Stop(60), on_solution=found.append, on_bound=bounds.append)
    assert (solution.status, solution.objective, solution.bound) == ("optimal", 113, pytest.approx(113))
    assert found[-1].tolist() == [0, 1, 1]
    assert min(bounds) == pytest.approx(113)
    assert capfd.readouterr().out == ""


def test_a_dual_is_the_worth_of_one_more_unit():
    solution = mip.solve(knapsack(), Stop(60), relax=True)
    assert solution.bound == pytest.approx(115.6)
    assert solution.duals == pytest.approx([1.4])


def test_a_linear_model_restarts_after_growing():
    model = knapsack()
    first = mip.solve(model, Stop(60), relax=True)
    extra = model.variables(1, cost=4)
    model.add(0, extra, 1)
    model.add(0, extra, 1)
    model.row(extra, upper=2)
    assert mip.solve(model, Stop(60), relax=True, restart=first).objective == pytest.approx(118)


def test_a_restart_from_the_optimal_basis_needs_no_search():
    model, one_pivot = market_split(), {"presolve": "off", "simplex_iteration_limit": 1}
    first = mip.solve(model, Stop(60), relax=True)
    assert mip.solve(model, Stop(60), relax=True, options=one_pivot).status != "optimal"
    assert mip.solve(model, Stop(60), relax=True, options=one_pivot, restart=first).status == "optimal"


def test_a_hint_is_the_first_solution():
    found = []
    mip.solve(knapsack(), Stop(60), hint=[0, 0, 1], options={"presolve": "off"}, on_solution=found.append)
    assert found[0].tolist() == [0, 0, 1]


@pytest.mark.parametrize("hint", [[1, 0, 0], [1, np.nan, np.nan], [1, 1, 1]])
def test_a_poor_partial_or_broken_hint_never_yields_a_false_bound(hint):
    bounds = []
    assert mip.solve(knapsack(), Stop(60), hint=hint, on_bound=bounds.append).objective == 113
    assert min(bounds) >= 113 - 1e-6


def test_infeasible_and_empty_models():
    assert mip.solve(knapsack(-1), Stop(60)) == mip.Solution("infeasible")
    empty = mip.Model()
    assert mip.solve(empty, Stop(60)).objective == 0
    empty.rows(1, lower=1)
    assert mip.solve(empty, Stop(60)).status == "infeasible"


def test_no_time_gives_no_bound():
    assert mip.solve(knapsack(), Stop(0)) == mip.Solution("unknown")


def test_cancelling_keeps_the_best_solution_so_far():
    found = []
    solution = mip.solve(market_split(), Stop(600, cancelled=lambda: bool(found)), on_solution=found.append)
    assert solution.status == "feasible"
    assert solution.values is found[-1]


def test_a_child_that_ignores_the_deadline_is_killed_and_what_it_found_is_kept():
    """The clock is put past the deadline at the first solution. HiGHS has no limit in sight, so only a kill ends it."""
    process.close_idle()
    process.stand_by(1)
    child, found = process._idle[0], []

    class Overdue(Stop):
        @property
        def elapsed(self):
            return 601.0 if found else 0.0

    watchdog = threading.Timer(30, child.process.terminate)
    watchdog.start()
    solution = mip.solve(market_split(), Overdue(600), on_solution=found.append)
    watchdog.cancel()
    assert (child.process.poll(), solution.status, len(found)) == (-signal.SIGKILL, "feasible", 1)
    assert mip.solve(knapsack(), Stop(60)).objective == 113


def test_a_child_that_has_not_started_in_time_is_kept_for_the_next_solve():
    process.close_idle()
    process.stand_by(1)
    child = process._idle[0]
    child.process.send_signal(signal.SIGSTOP)
    assert mip.solve(knapsack(), Stop(0.05)) == mip.Solution("unknown")
    child.process.send_signal(signal.SIGCONT)
    assert mip.solve(knapsack(), Stop(60)).objective == 113
    assert process._idle == [child]


def test_highspy_stays_out_of_the_process_that_runs_or_tools():
    program = """
import pkgutil, sys, solvers
for module in pkgutil.walk_packages(solvers.__path__, "solvers."):
    if module.name != "solvers.backends.mip.highs":
        __import__(module.name)
from tests.solvers.test_mip import Stop, knapsack, mip
print(mip.solve(knapsack(), Stop(60)).objective, "ortools" in sys.modules, "highspy" in sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=Path(__file__).parents[2], capture_output=True, text=True
    )
    assert done.stdout == "113.0 True False\n", done.stderr


def test_threads_solve_side_by_side():
    with ThreadPoolExecutor(3) as pool:
        solutions = pool.map(lambda capacity: mip.solve(knapsack(capacity), Stop(60)), [5, 6, 10, 11, 16])
    assert [solution.objective for solution in solutions] == [107, 110, 113, 117, 123]


def test_an_idle_child_that_died_is_replaced():
    mip.solve(knapsack(), Stop(60))
    for child in process._idle:
        child.process.kill()
        child.process.wait()
    assert mip.solve(knapsack(), Stop(60)).objective == 113


def test_an_unknown_option_is_named():
    with pytest.raises(RuntimeError, match="colour"):
        mip.solve(knapsack(), Stop(60), options={"colour": "red"})
