"""A quick proved bound on a cycle's objective, for a plan that no search of that cycle made."""

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from solvers.cycle.methods.auto.relaxation import plain_bound, pooled, rough_prices
from solvers.cycle.problem import Problem


def relaxed_bound(problem: Problem, stop: Stop) -> float:
    """With each alloy's metal pooled: in whole heats if there is time, and at the least with all heats as one."""
    lines = plan_and_bound_lines(problem)[1]
    bounds = [plain_bound(lines, rough_prices(lines))]
    mip.solve(pooled(lines).model, stop, options=mip.NO_HEURISTICS, on_bound=bounds.append)
    return min(bounds)
