"""Solve the exact CP-SAT model, so that rounding can yield neither a bad plan nor a false proof."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solvers.backends import cpsat
from solvers.core.base import Status
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check
from solvers.cycle.methods.models.loads import LoadModel
from solvers.cycle.methods.models.slots import Sequences, UnbuiltError
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# Presolve takes up too much of a short time limit on a large model, and has proved false optima of uneven small ones.
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
# By default CP-SAT leaves the alloy order out of its linear relaxation, and its bounds are then far off.
FULL_RELAXATION = {
    "linearization_level": 2,
    "root_lp_iterations": 100_000,
    "subsolvers": ["max_lp", "quick_restart", "pseudo_costs", "reduced_costs"],
}
TUNED: dict[str, Any] = {**FULL_RELAXATION, **NO_PRESOLVE}


def solve_exactly(
    problem: Problem,
    search: Search[Plan],
    stop: Stop,
    *,
    hint: Plan | None = None,
    given: Sequences | None = None,
    threads: int | None = None,
    enough: Callable[[], bool] = lambda: False,
    tuned: bool = True,
) -> Status:
    """Offer `search` each plan and bound found before `stop`, starting from the valid plan `hint`.

    "infeasible" is returned only when proved of the whole problem; the caller records it, with its reasons. With
    `given` first heats the model is a restricted one, and proves nothing.
    """
    run = partial(
        cpsat.solve, seed=search.seed, threads=threads or search.threads, enough=lambda: search.proved or enough()
    )
    # The generous model may pass a limit by a hair. Only if its last plan does so is the strict one needed.
    for generous in (True, False):
        if stop():
            break
        try:
            model = LoadModel(problem, stop, given, generous)
        except UnbuiltError:
            break
        if hint is not None:
            model.hint(hint)
        listener = Listener(model, search)
        status = run(
            model.cp,
            stop,
            parameters=TUNED if tuned else {},
            on_solution=listener.take_solution,
            on_bound=partial(model.prove_bound, search),
        )
        if status == "infeasible" and model.complete:
            return status
        if not listener.refused:
            break
    return "unknown" if search.best is None else "optimal" if search.proved else "feasible"


class Listener:
    """Passes a solver's solutions on to the search, if they hold for the real problem."""

    def __init__(self, model: LoadModel, search: Search[Plan]) -> None:
        self.model, self.search = model, search
        self.refused = False

    def take_solution(self, values: cpsat.Values) -> None:
        plan = self.model.plan(values)
        self.refused = not check(self.model.problem, plan).valid
        if not self.refused:
            self.search.offer(plan)
