"""The mixed integer model on HiGHS: first with fractional pieces, which is far easier, and then with whole ones."""

from collections.abc import Mapping

import numpy as np

from solvers.backends import mip
from solvers.core.base import OPTIMAL_GAP
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods.model import TightModel
from solvers.diecast.methods.shared_state import SharedState, prepare
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import solve_if_empty

__all__ = ["branch_and_bound", "prepare", "round_exactly", "solve"]

ROUNDING_SECONDS, ROUNDING_NODES = 2.0, 20_000
# Where annealing supplies the plans, HiGHS proves them in half the time if it does not look for its own.
FOR_PROOF = {**mip.NO_HEURISTICS, "mip_allow_restart": True, "mip_heuristic_effort": 0.0, "mip_pscost_minreliable": 2}


def solve(problem: Problem, search: Search[Plan]) -> None:
    if solve_if_empty(problem, search):
        return
    shared = SharedState(arrays_of(problem), search)
    shared.start()
    if not shared.finished and not search.stop():
        branch_and_bound(shared, TightModel(shared.arrays), search.stop, {})
    shared.explain()


def branch_and_bound(shared: SharedState, lots: TightModel, stop: Stop, options: Mapping[str, float]) -> None:
    """Both models hold every plan, so each bound of either is proved. An iteration is one node."""
    search = shared.search
    nodes = {} if stop.iterations is None else {"mip_max_nodes": min(stop.iterations, 10**9)}
    for whole in (False, True):
        if whole:
            lots.require_whole_pieces()
        solution = mip.solve(
            lots.model,
            stop,
            hint=lots.hint(shared.best.mounting) if search.best else None,
            gap=OPTIMAL_GAP / (2 if whole else 10),
            seed=search.seed,
            options={**options, **nodes},
            on_solution=(
                (lambda values: shared.submit_schedule(lots.schedule(values)))
                if whole
                else (lambda values: shared.submit(lots.mounting(values)))
            ),
            on_bound=search.prove_bound,
        )
        if solution.status == "infeasible" and search.best is None:
            shared.impossible = True
        if solution.status != "optimal" or shared.finished:
            break


def round_exactly(shared: SharedState, stop: Stop) -> None:
    """The best whole pieces for the best mounting. A proof allows a small gap, in which a few more may still fit."""
    lots = TightModel(shared.arrays)
    lots.require_whole_pieces()
    mounted = lots.hint(shared.best.mounting)
    chosen = np.flatnonzero(~np.isnan(mounted))
    lots.model.fix(chosen, mounted[chosen])
    mip.solve(
        lots.model,
        stop.within(ROUNDING_SECONDS),
        gap=0.0,
        options={"mip_max_nodes": min(ROUNDING_NODES, stop.iterations or ROUNDING_NODES)},
        on_solution=lambda values: shared.submit_schedule(lots.schedule(values)),
    )
