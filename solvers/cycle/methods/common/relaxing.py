"""What the relaxations of a cycle and of a look-ahead share."""

import numpy as np

from solvers.backends import mip
from solvers.cycle.arrays import Flags

# The search finds plans far better than HiGHS does, so HiGHS spends its time on the bound.
BOUND_FIRST: dict[str, str | float | bool] = {
    **mip.NO_HEURISTICS,
    "mip_heuristic_effort": 0.0,
    "mip_pscost_minreliable": 1,
}


def economic_loops(economic: Flags) -> Flags:
    """Sets of alloys that can follow each other with economy for ever, but must first be entered from outside."""
    reach = economic.copy()
    for via in range(len(reach)):
        reach |= reach[:, via, None] & reach[via]
    loops = np.unique(np.vstack([reach & reach.T, np.diag(economic.diagonal())]), axis=0)
    return loops[loops.any(axis=1)]
