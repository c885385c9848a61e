"""The item-by-heat model handed to a general solver with no hint and no tuning: the benchmark's baselines."""

from collections.abc import Callable

import numpy as np

from solvers.backends import mip
from solvers.core.search import Search
from solvers.cycle.methods.models.exact import Listener, solve_exactly
from solvers.cycle.methods.models.loads import LoadModel
from solvers.cycle.methods.models.slots import UnbuiltError
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

# CP-SAT writes an open end as the largest 64-bit integer.
UNBOUNDED = 2**62


def on_cpsat(problem: Problem, search: Search[Plan]) -> None:
    solve_exactly(problem, search, search.stop, tuned=False)


def on_highs(problem: Problem, search: Search[Plan]) -> None:
    try:
        model = LoadModel(problem, search.stop)
    except UnbuiltError:
        return
    listener = Listener(model, search)
    mip.solve(
        _as_linear(model),
        search.stop,
        seed=search.seed,
        on_solution=lambda values: listener.take_solution(values.astype(np.int64)),
        on_bound=lambda money: model.prove_bound(search, money * model.money_scale),
    )


def _as_linear(model: LoadModel) -> mip.Model:
    proto, linear = model.cp.proto, mip.Model(maximise=True)
    lower, upper = _ends([list(variable.domain) for variable in proto.variables])
    linear.variables(len(lower), lower=lower, upper=upper, integer=True)
    # These are sums of the paper's variables. As integers of their own they keep HiGHS from rounding to early plans.
    linear.integer[[total.index for total in (*model.poured, *model.open_heats.values())]] = False
    # CP-SAT stores a maximisation with its signs reversed.
    linear.cost[list(proto.objective.vars)] = -np.array(list(proto.objective.coeffs)) / model.money_scale
    rows = [constraint.linear for constraint in proto.constraints]
    lower, upper = _ends([list(row.domain) for row in rows])
    linear.add(
        np.repeat(linear.rows(len(rows), lower=lower, upper=upper), [len(row.vars) for row in rows]),
        [variable for row in rows for variable in row.vars],
        [coefficient for row in rows for coefficient in row.coeffs],
    )
    return linear


def _ends(domains: list[list[int]]) -> np.ndarray:
    ends = np.array(domains, dtype=float).reshape(-1, 2)
    return np.where(np.abs(ends) < UNBOUNDED, ends, np.copysign(np.inf, ends)).T


BASELINES: dict[str, Callable[[Problem, Search[Plan]], None]] = {"plain-cpsat": on_cpsat, "plain-highs": on_highs}
