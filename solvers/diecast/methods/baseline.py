"""The paper's model unchanged, with no hint: the baseline that benchmarks compare against."""

import numpy as np

from solvers.backends import mip
from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods.model import LotModel
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import offer, solve_if_empty


class BaselineModel(LotModel):
    def _add_mounting(self) -> None:
        model, carried = self.model, self.carried
        running = model.variables(self.by_route, upper=1, integer=True)
        self.runs, self.setups = [(running, 1)], [(running, 1), (carried, -1)]
        self._at_most(self.pieces, running, self.arrays.most_delivered.sum(axis=1)[self.part, None])
        if self.arrays.problem.carry_over:
            self._at_most(carried, running)
            self._at_most(carried[:, 1:], running[:, :-1])
            self._add_lone_runs(running)

    def _at_most(self, left: np.ndarray, right: np.ndarray, factor: np.ndarray | float = 1.0) -> None:
        rows = self.model.rows(left.shape, upper=0)
        self.model.add(rows, left)
        self.model.add(rows, right, -factor)

    def _add_lone_runs(self, running: np.ndarray) -> None:
        """A tool that is carried both into a period and out of it leaves no room for another."""
        rows = self.model.rows(running[:, :-1].shape, upper=3)
        for variables in (self.carried[:, :-1], self.carried[:, 1:], running[:, :-1]):
            self.model.add(rows, variables)
        route, other = np.nonzero((self.machine[:, None] == self.machine) & (self.part[:, None] != self.part))
        self.model.add(rows[route], running[other, :-1], 1 / self.arrays.shape[0])


def solve(problem: Problem, search: Search[Plan]) -> None:
    if solve_if_empty(problem, search):
        return
    baseline = BaselineModel(arrays_of(problem))
    baseline.require_whole_pieces()
    solution = mip.solve(
        baseline.model,
        search.stop,
        seed=search.seed,
        on_solution=lambda values: offer(search, baseline.arrays, baseline.schedule(values)),
        on_bound=search.prove_bound,
    )
    if solution.status == "infeasible":
        search.prove_infeasible(Message("Minimum demand cannot be met."))


BASELINES = {"plain-highs": solve}
