"""The smallest search that calls every kernel, to have them compiled or loaded before a clock starts."""

import math
from functools import cache

import numpy as np

from solvers.cycle.auto.board import Board
from solvers.cycle.auto.explorer import Explorer
from solvers.cycle.auto.lines import plan_and_bound_lines
from solvers.cycle.auto.stock import cut_lots
from solvers.cycle.check import check
from solvers.cycle.plan import Plan
from solvers.cycle.smallest import SMALLEST
from solvers.search import Search
from solvers.stop import Stop


@cache
def rehearse() -> None:
    search: Search[Plan] = Search(SMALLEST, check, Stop(math.inf, iterations=8))
    lines, prices = plan_and_bound_lines(SMALLEST)[0], np.zeros(0)
    stock = cut_lots(lines, prices, np.zeros(0, dtype=np.int64))
    explorer = Explorer(Board(SMALLEST, search, search.stop, lines, stock, prices), 0)
    explorer.run_until(explorer.clock.end)
