"""Long jobs for the simplex, cut into short calls so that the stop rule is checked in between."""

import numpy as np

from solvers.backends.compiled import kernel
from solvers.core.stop import Stop
from solvers.diecast.methods.simplex import SOLVED, UNFINISHED, Network, keep_or_undo, optimise, set_bounds

PIVOTS_PER_CALL = 1000
RUNS_PER_CALL = 200
WHOLE = 1e-6


@kernel
def set_all_bounds(net: Network, lower: np.ndarray, upper: np.ndarray) -> None:
    for index in range(len(lower)):
        set_bounds(net, index, lower[index], upper[index])


def finish(net: Network, stop: Stop) -> bool:
    while (outcome := optimise(net, np.inf, PIVOTS_PER_CALL)) == UNFINISHED:
        if stop():
            return False
    keep_or_undo(net, True)
    return outcome == SOLVED


def make_whole(net: Network, runs: np.ndarray, stop: Stop) -> bool:
    """Fix fractional runs until none is left. Late runs come first, since an earlier one can make up for them."""
    if not finish(net, stop):
        return False
    while len(fractional := runs[np.abs(net.arcs["flow"][runs] - np.rint(net.arcs["flow"][runs])) > WHOLE]):
        if not _fix_runs(net, fractional[:RUNS_PER_CALL]) or (len(fractional) > RUNS_PER_CALL and stop()):
            return False
    return True


@kernel
def _fix_runs(net: Network, runs: np.ndarray) -> bool:
    """Fix each run at the better whole number beside it, and let the others adjust."""
    pivots = 10 * len(net.nodes)
    for index in runs:
        flow = net.arcs[index].flow
        if abs(flow - np.rint(flow)) <= WHOLE:
            continue
        set_bounds(net, index, np.ceil(flow), np.ceil(flow))
        cost_up = net.tally[0].cost if optimise(net, np.inf, pivots) == SOLVED else np.inf
        keep_or_undo(net, False)
        set_bounds(net, index, np.floor(flow), np.floor(flow))
        if optimise(net, cost_up, pivots) != SOLVED:
            keep_or_undo(net, False)
            set_bounds(net, index, np.ceil(flow), np.ceil(flow))
            if optimise(net, np.inf, pivots) != SOLVED:
                return False
        keep_or_undo(net, True)
    return True
