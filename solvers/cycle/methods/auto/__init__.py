"""The default method for a cycle: annealing finds the plan, and relaxations prove how good it is."""

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check
from solvers.cycle.methods.auto.pins import narrow
from solvers.cycle.methods.auto.precompile import precompile
from solvers.cycle.methods.auto.run import run
from solvers.cycle.methods.auto.stability import stabilised
from solvers.cycle.methods.common.infeasibility import describe, pinned_in, plain_conflicts
from solvers.cycle.methods.common.tidying import last_step_stop, tidied
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

EXPLAINING_SECONDS = 1.5


def prepare() -> None:
    precompile()


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if reasons := plain_conflicts(problem):
        search.prove_infeasible(*reasons)
        return
    warm = search.warm_start
    is_valid = warm is not None and check(problem, warm).valid
    if warm is not None and is_valid:
        search.offer(warm)
    run(problem, search)
    if search.infeasible:
        stop = Stop(min(search.stop.remaining, EXPLAINING_SECONDS), cancelled=search.stop.cancelled)
        search.prove_infeasible(describe(problem, narrow(problem, pinned_in(problem), stop)))
    elif warm is not None and search.best is not None and not (is_valid and search.offer(warm)):
        # The search keeps the later of two equal plans.
        search.offer(stabilised(problem, search.best, warm, last_step_stop(search)))
