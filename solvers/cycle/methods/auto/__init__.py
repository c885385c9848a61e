"""The default method for a cycle: annealing finds the plan, and relaxations prove how good it is."""

from solvers.backends.mip.process import stand_by
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check
from solvers.cycle.methods.auto.obstacles import obstacles
from solvers.cycle.methods.auto.pins import describe, narrow, pinned_in
from solvers.cycle.methods.auto.rehearsal import rehearse
from solvers.cycle.methods.auto.run import run
from solvers.cycle.methods.auto.settle import settled
from solvers.cycle.methods.tidying import tidied
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

EXPLAINING_SECONDS = 1.5
SETTLING_SECONDS = 0.1


def prepare() -> None:
    stand_by(2)
    rehearse()


@tidied
def solve(problem: Problem, search: Search[Plan]) -> None:
    if found := obstacles(problem):
        search.prove_infeasible(*(obstacle.reason for obstacle in found))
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
        # The search keeps the later of two equal plans. Counted work must not end on the time of day.
        seconds = SETTLING_SECONDS if search.stop.iterations is None else max(search.stop.remaining, SETTLING_SECONDS)
        search.offer(settled(problem, search.best, warm, Stop(seconds)))
