"""The smallest search that calls every kernel, to have them compiled or loaded before a clock starts."""

import math
from functools import cache

import numpy as np

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.check import check
from solvers.cycle.methods.auto.explorer import Explorer
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from solvers.cycle.methods.auto.lot_table import cut_lots
from solvers.cycle.methods.auto.shared_state import SharedState
from solvers.cycle.methods.common.smallest import SMALLEST
from solvers.cycle.plan import Plan
from solvers.heats import mix


@cache
def precompile() -> None:
    mix.prepare()
    search: Search[Plan] = Search(SMALLEST, check, Stop(math.inf, iterations=8))
    lines, prices = plan_and_bound_lines(SMALLEST)[0], np.zeros(0)
    table = cut_lots(lines, prices, np.zeros(0, dtype=np.int64))
    explorer = Explorer(SharedState(SMALLEST, search, search.stop, lines, table, prices), 0)
    explorer.run_until(explorer.clock.end)
    explorer.chooser.neighbour(explorer.bare, 1)
