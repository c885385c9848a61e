"""The yardstick of `fornada bench`: the paper's model on HiGHS, with no hint."""

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.shift.methods.model import hint_for, paper_model
from solvers.shift.methods.planner import Planner
from solvers.shift.methods.shop import Shop
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_paper_model(Planner(Shop(problem), search), search.stop, None)


def solve_paper_model(planner: Planner, stop: Stop, start: Indices | None) -> None:
    search = planner.search
    model, lots, melts = paper_model(planner.shop)

    def offer(values: Floats) -> None:
        sequence = values[melts].argmax(axis=1) if melts.size else melts.ravel()
        # A choice that is whole only within the solver's tolerance lets a trace of the wrong alloy's items through.
        planner.offer(sequence, lots.read(values) * planner.shop.suits[sequence][:, :, None])

    hint = None if start is None else hint_for(model, melts, start)
    mip.solve(model, stop, hint=hint, seed=search.seed, on_solution=offer, on_bound=search.prove_bound)


BASELINES = {"plain-highs": solve}
