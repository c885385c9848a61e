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
from solvers.cycle.problem import Furnace, Item, Problem, Reactor
from solvers.search import Search
from solvers.stop import Stop


@cache
def rehearse() -> None:
    problem = Problem(
        kind="cycle",
        version=1,
        alloys=["A"],
        reactors=[Reactor(id="R", max_heats=1)],
        furnaces=[Furnace(id="F", reactor="R", capacity_kg=1)],
        items=[Item(id="I", alloy="A", weight_kg=1, value=1)],
    )
    search: Search[Plan] = Search(problem, check, Stop(math.inf, iterations=8))
    lines, prices = plan_and_bound_lines(problem)[0], np.zeros(0)
    stock = cut_lots(lines, prices, np.zeros(0, dtype=np.int64))
    explorer = Explorer(Board(problem, search, search.stop, lines, stock, prices), 0)
    explorer.run_until(explorer.clock.end)
