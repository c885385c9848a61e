"""The baseline of `fornada bench`: the paper's model on HiGHS, with no hint."""

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.model import hint_for, paper_model
from solvers.shift.methods.shared_state import SharedState
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_paper_model(SharedState(ShiftArrays(problem), search), search.stop, None)


def solve_paper_model(shared: SharedState, stop: Stop, start: Indices | None) -> None:
    search = shared.search
    model, lots, melts = paper_model(shared.arrays)

    def offer(values: Floats) -> None:
        sequence = values[melts].argmax(axis=1) if melts.size else melts.ravel()
        # A choice that is whole only within the solver's tolerance lets a trace of the wrong alloy's items through.
        shared.offer(sequence, lots.read(values) * shared.arrays.suits[sequence][:, :, None])

    hint = None if start is None else hint_for(model, melts, start)
    mip.solve(model, stop, hint=hint, seed=search.seed, on_solution=offer, on_bound=search.prove_bound)


BASELINES = {"plain-highs": solve}
