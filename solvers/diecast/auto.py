"""The default method: every core anneals, and one of them breaks off for a while to prove a bound."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from solvers import mip
from solvers.compiled import new_dice
from solvers.diecast.anneal import Chain, Cooling
from solvers.diecast.mip import branch_and_bound
from solvers.diecast.model import TightModel
from solvers.diecast.plan import Plan
from solvers.diecast.planner import MOVES_PER_BATCH, Planner, prepare
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import Mounting, settle_empty, within_limits
from solvers.diecast.tables import tabulate
from solvers.search import Search
from solvers.stop import Stop

__all__ = ["prepare", "solve"]

HOT = Cooling(first=0.2, last=0.01)
MILD = Cooling(first=0.055, last=0.01)
POLISH = Cooling(first=0.025, last=0.003)
FIRST_STRICTNESS = 2.0
SECONDS_BETWEEN_REPORTS = 0.5

# A choice is one part on one machine in one period. The length of a round is in moves for each choice.
QUICK_ROUND, FIRST_ROUND, LONGEST_ROUND = 50, 300, 5000
FEWEST_BATCHES = 10
FEW_CHOICES = 300
# The largest models that repay a second of HiGHS, as a linear programme and as a search tree.
CHOICES_RELAXED_PER_SECOND, CHOICES_BRANCHED_PER_SECOND = 120, 15
MOST_CHOICES_TO_MODEL = 60_000


def solve(problem: Problem, search: Search[Plan]) -> None:
    if settle_empty(problem, search):
        return
    planner = Planner(tabulate(problem), search)
    planner.start()
    abandoned = threading.Event()
    stop = replace(search.stop, cancelled=lambda: abandoned.is_set() or planner.finished or search.stop.cancelled())

    def work(number: int) -> None:
        try:
            _Worker(planner, stop, number).run()
        except BaseException:
            abandoned.set()
            raise

    with ThreadPoolExecutor(search.threads) as pool:
        others = [pool.submit(work, number) for number in range(1, search.threads)]
        work(0)
        for other in others:
            other.result()
    planner.explain()


class _Worker:
    """One thread's share of the search. An iteration is one batch of moves."""

    def __init__(self, planner: Planner, stop: Stop, number: int) -> None:
        self.planner, self.stop, self.proves = planner, stop, number == 0
        self.dice = new_dice(planner.search.seed, number)
        self.batches = 0
        self.followed: Mounting | None = None

    def run(self) -> None:
        planner = self.planner
        self._anneal(MILD if planner.search.warm_start else HOT, QUICK_ROUND, share=0.3)
        if self.proves and self._model_repays(CHOICES_RELAXED_PER_SECOND, needed=not planner.tables.problem.carry_over):
            self._prove()
        length = FIRST_ROUND
        for turn in count():
            if not planner.choices or self.stop(self.batches):
                break
            # Much heat would melt what a large problem has gained from its guide.
            mild = planner.guide is not None and (planner.choices > FEW_CHOICES or turn % 2 == 0)
            self._anneal(MILD if mild else HOT, length, share=0.85)
            self._anneal(POLISH, length // 8, share=1.0)
            length = min(4 * length, LONGEST_ROUND)

    def _model_repays(self, choices_per_second: int, needed: bool = False) -> bool:
        planner = self.planner
        if self.stop() or planner.choices > MOST_CHOICES_TO_MODEL:
            return False
        affordable = choices_per_second * self.stop.seconds if self.stop.iterations is None else 0
        return needed or planner.search.best is None or planner.choices <= max(FEW_CHOICES, affordable)

    def _prove(self) -> None:
        planner, search = self.planner, self.planner.search
        lots = TightModel(planner.tables)
        share = 0.5 if search.threads == 1 else 0.9
        # Parallel machines make the model so degenerate that the interior point method is the quicker.
        options = {"solver": "ipm"} if planner.tables.shape[1] > 1 and planner.choices > FEW_CHOICES else {}
        linear = mip.solve(lots.model, self.stop.share(share), relax=True, options=options, on_bound=search.prove_bound)
        if linear.status == "infeasible" and search.best is None:
            planner.impossible = True
        elif linear.values is not None and not planner.tables.problem.carry_over:
            planner.guide = within_limits(planner.tables, lots.mounting(linear.values))
        if self._model_repays(CHOICES_BRANCHED_PER_SECOND):
            self._anneal(HOT if planner.guide is None else MILD, FIRST_ROUND, share=0.3)
            branch_and_bound(planner, lots, self.stop.share(share))

    def _anneal(self, cooling: Cooling, length: int, share: float) -> None:
        """Cool once, from a new guide or else the best mounting of any thread, within a share of what is left."""
        planner, stop = self.planner, self.stop.share(share)
        if not planner.choices or stop(self.batches):
            return
        batches = max(FEWEST_BATCHES, length * planner.choices // MOVES_PER_BATCH)
        if stop.iterations is not None:
            batches = min(batches, 1 + int(share * (stop.iterations - self.batches - 1)))
        start, guide = planner.best.mounting, planner.guide
        if guide is not None and guide is not self.followed:
            start, cooling, self.followed = guide, MILD, guide
        chain = Chain(planner.flows, start, self.dice, FIRST_STRICTNESS)
        next_report = SECONDS_BETWEEN_REPORTS
        for batch in range(batches):
            if stop() or planner.guide is not self.followed:
                break
            # A search that is told its iterations must repeat exactly, so the clock does not steer it.
            progress = max(batch / batches, stop.elapsed / stop.seconds if stop.iterations is None else 0.0)
            chain.advance(MOVES_PER_BATCH, cooling.at(progress), stop, urgent=planner.search.best is None)
            self.batches += 1
            if stop.iterations is None and stop.elapsed > next_report:
                self._report(chain)
                next_report = stop.elapsed + SECONDS_BETWEEN_REPORTS
        if not planner.finished:
            planner.submit(chain.best)

    def _report(self, chain: Chain) -> None:
        objective = self.planner.search.objective
        if objective is None or -chain.best_cost > objective:
            self.planner.submit(chain.best)
