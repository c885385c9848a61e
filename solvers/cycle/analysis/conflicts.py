"""Which pins to name when a cycle has no plan."""

from solvers.core.stop import Stop
from solvers.cycle.methods import auto
from solvers.cycle.methods.auto.pins import cannot_hold, narrow
from solvers.cycle.methods.common.infeasibility import obstacles, pinned_in
from solvers.cycle.problem import Problem


def conflicting_pins(problem: Problem, seconds: float) -> list[str]:
    """The ids of a few pinned items that are proved unable to hold together, beside the locked heats.

    Given time, releasing any one of them lets the others hold. The list is empty if all the pins can hold, if the
    locked heats alone are at fault, or if nothing was proved in time.
    """
    auto.prepare()
    stop = Stop(seconds)
    if found := obstacles(problem):
        return narrow(problem, min((obstacle.pins for obstacle in found), key=len), stop)
    return narrow(problem, pinned_in(problem), stop) if cannot_hold(problem, None, stop.share(0.6)) else []
