"""The default method: every core anneals, and one of them breaks off for a while to prove a bound."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from solvers import mip
from solvers.compiled import new_dice
from solvers.diecast.anneal import Chain, Cooling
from solvers.diecast.mip import branch_and_bound
from solvers.diecast.model import TightModel
from solvers.diecast.plan import Plan
from solvers.diecast.planner import MOVES_PER_BATCH, Planner, prepare
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import settle_empty
from solvers.diecast.tables import tabulate
from solvers.search import Search
from solvers.stop import Stop

__all__ = ["prepare", "solve"]

QUICK = Cooling(first=0.05, last=0.005)
THOROUGH = Cooling(first=0.15, last=0.01)
POLISH = Cooling(first=0.025, last=0.003)
SECONDS_BETWEEN_REPORTS = 0.5

# A choice is one part on one machine in one period.
QUICK_MOVES_PER_CHOICE = 50
THOROUGH_MOVES_PER_CHOICE = 10_000
FEW_CHOICES = 120
MOST_CHOICES_TO_BRANCH = 3000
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

    def run(self) -> None:
        self._anneal(QUICK, QUICK_MOVES_PER_CHOICE, share=0.3, strictness=5.0)
        if self.proves and self.planner.choices <= MOST_CHOICES_TO_MODEL and not self.stop():
            self._prove()
        while self.planner.choices and not self.stop(self.batches):
            self._anneal(THOROUGH, THOROUGH_MOVES_PER_CHOICE, share=0.85, strictness=2.0)
            self._anneal(POLISH, THOROUGH_MOVES_PER_CHOICE // 5, share=1.0, strictness=2.0)

    def _prove(self) -> None:
        planner, search = self.planner, self.planner.search
        lots = TightModel(planner.tables)
        share = 0.3 if search.threads == 1 else 0.6
        if planner.choices <= FEW_CHOICES:
            share += 0.35
        stop = self.stop.share(share)
        linear = mip.solve(lots.model, stop, relax=True, on_bound=search.prove_bound)
        if linear.status == "infeasible" and search.best is None:
            planner.impossible = True
        elif planner.choices <= (MOST_CHOICES_TO_BRANCH if stop.iterations is None else FEW_CHOICES):
            branch_and_bound(planner, lots, stop)

    def _anneal(self, cooling: Cooling, moves_per_choice: int, share: float, strictness: float) -> None:
        """Cool once from the best mounting of any thread, within a share of the time and iterations that are left."""
        planner, stop = self.planner, self.stop.share(share)
        if not planner.choices or stop(self.batches):
            return
        batches = 1 + moves_per_choice * planner.choices // MOVES_PER_BATCH
        if stop.iterations is not None:
            batches = min(batches, 1 + int(share * (stop.iterations - self.batches - 1)))
        chain = Chain(planner.flows, planner.best.mounting, self.dice, strictness)
        next_report = SECONDS_BETWEEN_REPORTS
        for batch in range(batches):
            if stop():
                break
            # A search that is told its iterations must repeat exactly, so the clock does not steer it.
            progress = max(batch / batches, stop.elapsed / stop.seconds if stop.iterations is None else 0.0)
            chain.advance(MOVES_PER_BATCH, cooling.at(progress), stop)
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
