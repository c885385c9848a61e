"""Solve a model within a stop rule, passing on each solution and bound as it is found."""

import math
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.backends.mip import process, scaling
from solvers.backends.mip.model import Floats, Model
from solvers.core.base import OPTIMAL_GAP, Status
from solvers.core.stop import Stop

# Options for a model that is tiny, or is solved only for its bound.
NO_HEURISTICS = {
    "mip_allow_restart": False,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")},
}


@dataclass
class Solution:
    """`bound` is proved for this model, or None. The last three are set only for a linear model solved to the end.

    A dual is the change in the objective for one more unit of its row's limit, whichever way the model optimises.
    """

    status: Status = "unknown"
    values: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    basis: tuple[bytes, bytes] | None = None


def solve(
    model: Model,
    stop: Stop,
    *,
    relax: bool = False,
    hint: ArrayLike | None = None,
    restart: Solution | None = None,
    gap: float = OPTIMAL_GAP / 2,
    seed: int = 0,
    options: Mapping[str, str | float | bool] | None = None,
    on_solution: Callable[[Floats], object] = lambda values: None,
    on_bound: Callable[[float], object] = lambda bound: None,
) -> Solution:
    """Solve on one core, and return within a tenth of a second of `stop`. Any number of threads may call this at once.

    `relax` drops integrality. `hint` has a value for each variable, or NaN for the solver to fill in. `restart` is
    an earlier solution of this linear model, whose costs and limits may since have changed, and which may have gained
    rows and variables. `options` are HiGHS's own. The callbacks run in the calling thread; integer variables reach
    them rounded. An integer model whose numbers lie too far apart gives solutions, but no bound and no other proof.
    """
    if stop():
        return Solution()
    if not len(model.cost):
        return _solve_empty(model, on_solution, on_bound)
    integer = model.integer & (not relax)
    start = _completed(model, np.array(hint, dtype=float), stop) if hint is not None and integer.any() else None
    request = _request(model, integer, start, restart)
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": gap, "random_seed": seed % 2**31}
    spread = scaling.spread(model) if integer.any() else 1.0
    request["options"] = settings | dict(options or {}) | (scaling.CAREFUL if spread > scaling.USUAL_SPREAD else {})
    tracker = _Tracker(model, integer, on_solution, on_bound, proves=spread <= scaling.PROVABLE_SPREAD)
    with closing(process.run(request, stop)) as run:
        for topic, content in run:
            tracker.take(topic, content)
    return tracker.solution


class _Tracker:
    """Turns the reports of HiGHS, which always minimises, into the model's own terms."""

    def __init__(
        self,
        model: Model,
        integer: np.ndarray,
        on_solution: Callable[[Floats], object],
        on_bound: Callable[[float], object],
        proves: bool,
    ) -> None:
        self.proves = proves
        self.model, self.integer, self.on_solution, self.on_bound = model, integer, on_solution, on_bound
        self.sign = -1.0 if model.maximise else 1.0
        self.solution = Solution()

    def take(self, topic: str, content: Any) -> None:
        if topic == "values":
            self.take_values(content)
        elif not self.proves:
            if topic == "done" and "values" in content:
                self.take_values(content["values"])
        elif topic == "bound":
            self.take_bound(content)
        else:
            self.finish(content)

    def take_values(self, values: Floats) -> None:
        values = np.where(self.integer, np.round(values), values)
        if self.solution.values is None or not np.array_equal(values, self.solution.values):
            self.solution.status, self.solution.values = "feasible", values
            self.solution.objective = float((self.model.cost * values).sum() + self.model.offset)
            self.on_solution(values)

    def take_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.solution.bound = self.sign * bound
            self.on_bound(self.solution.bound)

    def finish(self, outcome: dict[str, Any]) -> None:
        if outcome["status"] == "infeasible" or (outcome["status"] == "infeasible or unbounded" and self._is_bounded()):
            self.solution = Solution("infeasible")
            return
        if "values" in outcome:
            self.take_values(outcome["values"])
        self.take_bound(outcome["bound"])
        if outcome["status"] == "optimal":
            self.solution.status = "optimal"
        if "duals" in outcome:
            self.solution.duals = self.sign * outcome["duals"]
            self.solution.reduced_costs = self.sign * outcome["reduced_costs"]
            self.solution.basis = outcome["basis"]

    def _is_bounded(self) -> bool:
        cost = self.sign * self.model.cost
        return bool(np.isfinite(self.model.lower[cost > 0]).all() and np.isfinite(self.model.upper[cost < 0]).all())


def _completed(model: Model, hint: Floats, stop: Stop) -> Floats | None:
    """Fill in a hint's missing integers. HiGHS would report the bounds of that smaller search as the model's."""
    hint = np.clip(hint, model.lower, model.upper)
    hint = np.where(model.integer, np.round(hint), hint)
    missing = np.isnan(hint)
    if not (missing & model.integer).any():
        return np.where(missing, np.clip(0.0, model.lower, model.upper), hint)
    rest = model.copy()
    given = np.flatnonzero(model.integer & ~missing)
    rest.fix(given, hint[given])
    return solve(rest, stop.share(0.25), options={"mip_max_nodes": 200}).values


def _request(model: Model, integer: np.ndarray, hint: Floats | None, restart: Solution | None) -> dict[str, Any]:
    sign = -1.0 if model.maximise else 1.0
    starts, rows, coefficients = model.columns()
    # HiGHS mishandles an integer variable whose limit is fractional.
    lower = np.where(integer, np.ceil(model.lower - 1e-9), model.lower)
    upper = np.where(integer, np.floor(model.upper + 1e-9), model.upper)
    request: dict[str, Any] = {"cost": sign * model.cost, "offset": float(sign * model.offset), "hint": hint}
    request |= {"lower": lower, "upper": upper, "row_lower": model.row_lower, "row_upper": model.row_upper}
    request |= {"starts": starts, "rows": rows, "coefficients": coefficients, "integer": integer}
    return request | {"basis": restart and restart.basis}


def _solve_empty(
    model: Model, on_solution: Callable[[Floats], object], on_bound: Callable[[float], object]
) -> Solution:
    if (model.row_lower > 1e-9).any() or (model.row_upper < -1e-9).any():
        return Solution("infeasible")
    on_solution(np.zeros(0))
    on_bound(model.offset)
    return Solution("optimal", np.zeros(0), model.offset, model.offset, np.zeros(len(model.row_lower)), np.zeros(0))
