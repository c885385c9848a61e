"""Share the time and the cores between the search and the proofs."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solvers.backends import mip
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.explorer import Explorer
from solvers.cycle.methods.auto.lines import Lines, plan_and_bound_lines
from solvers.cycle.methods.auto.lot_table import cut_lots
from solvers.cycle.methods.auto.prover import SMALL, TINY, Prover
from solvers.cycle.methods.auto.relaxation import plain_bound, pooled, rough_prices
from solvers.cycle.methods.auto.shared_state import SharedState
from solvers.cycle.methods.auto.warm import WarmStart
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

SHORTEST_PROOF_SECONDS = 0.2
LINEAR_SECONDS_PER_LINE = 1e-4  # with less time than this, the linear model would take too much of it


def run(problem: Problem, search: Search[Plan]) -> None:
    """Solve a problem that has no plain obstacle. If it proves infeasible, the reasons are left to the caller."""
    failed = threading.Event()
    stop = replace(search.stop, cancelled=lambda: search.stop.cancelled() or search.proved or failed.is_set())
    lines, loose = plan_and_bound_lines(problem)
    prices, heat_prices, heats = _first_estimate(loose, search, stop)
    if search.proved:
        return
    warm = None if search.warm_start is None else WarmStart(problem, lines, search.warm_start)
    table = cut_lots(lines, prices, np.zeros(0, dtype=np.int64) if warm is None else warm.planned_lines())
    shared = SharedState(problem, search, stop, lines, table, prices)
    explorer, prover = Explorer(shared, 0), Prover(shared, loose, heat_prices)
    explorer.open(warm, heats)
    if search.threads == 1:
        _take_turns(explorer, prover)
        return
    with ThreadPoolExecutor(search.threads - 1, "auto") as pool:
        tasks = [pool.submit(_assist, shared, number, prover) for number in range(1, search.threads)]
        for task in tasks:
            task.add_done_callback(lambda done: failed.set() if done.exception() else None)
        try:
            explorer.run_until(explorer.clock.end)
        except BaseException:
            failed.set()
            raise
    for task in tasks:
        task.result()


def _take_turns(explorer: Explorer, prover: Prover) -> None:
    """On one core the proofs come early, so that a small problem ends at once and a large one gets their heats."""
    clock, stop = explorer.clock, explorer.shared.stop
    if prover.size > TINY:
        explorer.run_until(min(clock.end * 0.3, clock.now + (0.1 if prover.size <= SMALL else 0.5)))
    if stop.iterations is not None or stop.remaining > SHORTEST_PROOF_SECONDS or prover.is_urgent:
        prover.run(stop.share(0.6 if prover.is_urgent else 0.4))
    explorer.run_until(clock.end)


def _assist(shared: SharedState, number: int, prover: Prover) -> None:
    if number == 1:
        prover.run(shared.stop.share(1.0 if shared.search.threads > 2 else 0.75), has_own_core=True)
    if not shared.stop():
        explorer = Explorer(shared, number)
        explorer.run_until(explorer.clock.end)


def _first_estimate(loose: Lines, search: Search[Plan], stop: Stop) -> tuple[Floats, Floats, Ints]:
    """Prices of minutes and heats, heat counts and a bound: rough ones, or the linear model's if there is time."""
    rough, no_heats = rough_prices(loose), np.zeros(loose.equipment.melts.shape, dtype=np.int64)
    search.prove_bound(plain_bound(loose, rough))
    if stop.remaining < len(loose.item) * LINEAR_SECONDS_PER_LINE:
        return rough, loose.equipment.heat_cost, no_heats
    relaxation, phase = pooled(loose), stop.without_iterations().share(0.3)
    solution = mip.solve(relaxation.model, phase, relax=True, on_bound=search.prove_bound)
    if solution.status == "infeasible" and search.best is None:
        search.prove_infeasible()
    prices = relaxation.prices(solution)
    if prices is None or solution.values is None or solution.duals is None:
        return rough, loose.equipment.heat_cost, no_heats
    heats = np.floor(solution.values[relaxation.heats].clip(0, None) + 1e-6).astype(np.int64)
    return prices, relaxation.heat_prices(solution.duals, loose.equipment), heats
