"""The default method: prices give a bound and a start, from which every core anneals. Small models go to HiGHS."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf

from solvers.backends import mip
from solvers.backends.compiled import new_rng
from solvers.core.base import gap
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods import mip as exact
from solvers.diecast.methods.annealing import Cooling, MountingAnnealer, setup_worth
from solvers.diecast.methods.campaigns import pricing_work
from solvers.diecast.methods.flows import Flows
from solvers.diecast.methods.model import TightModel
from solvers.diecast.methods.pricing import Pricing
from solvers.diecast.methods.shared_state import MOVES_PER_BATCH, SMALLEST, SharedState
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import Mounting, solve_if_empty, within_limits

HOT = Cooling(first=0.2, last=0.01)
MILD = Cooling(first=0.055, last=0.01)
GENTLE = Cooling(first=0.03, last=0.005)
POLISH = Cooling(first=0.025, last=0.003)
FIRST_STRICTNESS = 2.0
SECONDS_BETWEEN_REPORTS = 0.5

# A choice is one part on one machine in one period. The length of a round is in moves for each choice.
QUICK_ROUND, FIRST_ROUND, HINT_ROUND, LONGEST_ROUND = 50, 300, 1500, 5000
FEWEST_BATCHES = 10
# The largest problems that have time to recover from HOT and from MILD, once prices have given them a start.
CHOICES_HOT_PER_SECOND, CHOICES_MILD_PER_SECOND = 100, 400
FEW_CHOICES, MANY_CHOICES = 300, 5000
# The largest models that repay a second of HiGHS, as a linear programme and as a search tree.
CHOICES_RELAXED_PER_SECOND, CHOICES_BRANCHED_PER_SECOND = 120, 15
MOST_CHOICES_TO_MODEL = 60_000
WIDE_GAP = 0.03
PRICING_ROUNDS, ROUNDS_PER_ITERATION = 1500, 20
PRICING_WORK_PER_SECOND, MOST_PRICING_WORK = 2_000_000, 30_000_000
ROUNDING_SHARE, FIRST_NETWORK_SHARE, RESTART_SHARE = 0.1, 0.04, 0.2


def prepare() -> None:
    exact.prepare()
    Pricing(arrays_of(SMALLEST), setup_worth=1.0).bound()


def solve(problem: Problem, search: Search[Plan]) -> None:
    if solve_if_empty(problem, search):
        return
    shared = SharedState(arrays_of(problem), search)
    abandoned = threading.Event()
    stop = replace(search.stop, cancelled=lambda: abandoned.is_set() or shared.finished or search.stop.cancelled())
    if is_small := shared.choices <= FEW_CHOICES:
        stop = replace(stop, seconds=stop.seconds - min(ROUNDING_SHARE * stop.seconds, exact.ROUNDING_SECONDS))
    most_work = min(MOST_PRICING_WORK, PRICING_WORK_PER_SECOND * stop.seconds)
    is_priced = not is_small and pricing_work(shared.arrays) <= most_work

    def run(job: Callable[[], None]) -> None:
        try:
            job()
        except BaseException:
            abandoned.set()
            raise

    # The last of the other workers waits for the thread that is pricing.
    with ThreadPoolExecutor(max(1, search.threads - 1)) as pool:
        price = partial(_price, shared, stop)
        others = [pool.submit(run, price)] if is_priced and search.threads > 1 else []
        prices_next = is_priced and search.threads == 1
        # Further attempts pay only where the annealer is slow to find a first plan, and if they hold up no prices.
        attempts = None if shared.choices > MANY_CHOICES and not prices_next else 1
        run(partial(shared.start, attempts, FIRST_NETWORK_SHARE if is_priced else 1.0))
        if prices_next:
            price()
        others += [pool.submit(run, _Worker(shared, stop, number).run) for number in range(1, search.threads)]
        run(_Worker(shared, stop, 0).run)
        for other in others:
            other.result()
    if is_small and search.best is not None and search.objective != search.bound:
        exact.round_exactly(shared, search.stop)
    shared.explain()


def _price(shared: SharedState, stop: Stop) -> None:
    """Prove a bound by prices, and make a guide from them unless a warm start is close to that bound."""
    if stop():
        return
    search, pricing = shared.search, Pricing(shared.arrays, setup_worth(shared.flows))
    rounds = min(PRICING_ROUNDS, ROUNDS_PER_ITERATION * (stop.iterations or PRICING_ROUNDS))
    pricing.improve(rounds, stop.share(0.3))
    search.prove_bound(bound := pricing.bound())
    shared.promising = pricing.promising_routes()
    if shared.warm is None or search.objective is None or gap(search.objective, bound) > WIDE_GAP:
        shared.guide = pricing.settle(rounds // 3, stop.share(0.2))


class _Worker:
    """One thread's share of the search. An iteration is one batch of moves."""

    def __init__(self, shared: SharedState, stop: Stop, number: int) -> None:
        self.shared, self.stop, self.proves = shared, stop, number == 0
        self.rng = new_rng(shared.search.seed, number)
        self.batches = 0
        self.followed: Mounting | None = None
        self.unfinished: Mounting | None = None  # where the guide led, if that was not yet a plan

    def run(self) -> None:
        shared = self.shared
        self._anneal(HOT if shared.warm is None else MILD, QUICK_ROUND, share=0.3, start=shared.warm)
        if self.proves and shared.choices <= MOST_CHOICES_TO_MODEL:
            self._prove()
        length = FIRST_ROUND
        for turn in count():
            if not shared.choices or self.stop(self.batches) or self._seconds_to_search <= 0:
                break
            self._anneal(self._cooling(turn), length, share=0.85)
            self._anneal(POLISH, length // 8, share=1.0)
            length = min(4 * length, LONGEST_ROUND)

    def _cooling(self, turn: int) -> Cooling:
        """Much heat would melt what a large problem has gained from its guide."""
        shared = self.shared
        if shared.guide is None and shared.promising is None:
            return HOT
        if shared.choices <= FEW_CHOICES:
            return HOT if turn % 2 else MILD
        if self._is_classic:
            return MILD
        if turn and self._affords(CHOICES_HOT_PER_SECOND):
            return HOT
        return MILD if self._affords(CHOICES_MILD_PER_SECOND) else GENTLE

    @property
    def _is_classic(self) -> bool:
        arrays = self.shared.arrays
        return arrays.shape[1] == 1 and bool((arrays.most_delivered == arrays.demand_min).all())

    @property
    def _seconds_to_search(self) -> float:
        return self.stop.remaining - self.shared.submit_seconds

    def _prove(self) -> None:
        shared, search = self.shared, self.shared.search
        share = 0.5 if search.threads == 1 else 0.9
        # Prices prove more than the linear relaxation does, but not that there is no plan.
        may_gain = shared.choices <= FEW_CHOICES or search.best is None
        if may_gain and self._affords(3 * CHOICES_RELAXED_PER_SECOND) and not self.stop():
            self._relax(self.stop.share(share))
        if self._should_branch():
            self._anneal(HOT if shared.guide is None else MILD, HINT_ROUND, share=0.3)
        while self._should_branch() and not self.stop() and self._branch(self.stop.share(share)):
            pass

    def _branch(self, stop: Stop) -> bool:
        """Run the search tree. Returns whether it was given up early on, to start again from a better plan.

        HiGHS takes a plan only at its start, and with the best one it needs half the time.
        """
        shared, search, outdated = self.shared, self.shared.search, threading.Event()
        hinted = search.objective
        only_proves = hinted is not None and shared.choices <= FEW_CHOICES
        may_restart = only_proves and stop.iterations is None

        def cancelled() -> bool:
            if may_restart and search.objective != hinted and self.stop.elapsed < RESTART_SHARE * self.stop.seconds:
                outdated.set()
            return outdated.is_set() or stop.cancelled()

        options = exact.FOR_PROOF if only_proves else {}
        exact.branch_and_bound(shared, TightModel(shared.arrays), replace(stop, cancelled=cancelled), options)
        return outdated.is_set()

    def _should_branch(self) -> bool:
        """A larger model is worth a try while there is no plan, since it may show that none exists. So is classic
        lot sizing, where the cuts at the root close most of the gap."""
        is_promising = self._is_classic or self.shared.search.best is None
        return self._affords(CHOICES_RELAXED_PER_SECOND if is_promising else CHOICES_BRANCHED_PER_SECOND)

    def _affords(self, choices_per_second: int) -> bool:
        """With a limit on iterations only small models are solved, unless there is no plan yet."""
        seconds = self.stop.seconds if self.stop.iterations is None or self.shared.search.best is None else 0
        return self.shared.choices <= max(FEW_CHOICES, choices_per_second * seconds)

    def _relax(self, stop: Stop) -> None:
        shared, arrays = self.shared, self.shared.arrays
        lots = TightModel(arrays)
        # Parallel machines make the model so degenerate that the interior point method is the quicker.
        options = {"solver": "ipm"} if arrays.shape[1] > 1 and shared.choices > FEW_CHOICES else {}
        linear = mip.solve(lots.model, stop, relax=True, options=options, on_bound=shared.search.prove_bound)
        if linear.status == "infeasible" and shared.search.best is None:
            shared.impossible = True
        elif linear.values is not None and not arrays.problem.carry_over:
            shared.guide = within_limits(arrays, lots.mounting(linear.values))

    def _anneal(self, cooling: Cooling, length: int, share: float, start: Mounting | None = None) -> None:
        """Cool once, within a share of what is left: from `start`, else a new guide, else any thread's best."""
        shared, stop = self.shared, self.stop.share(share)
        stop = replace(stop, seconds=min(stop.seconds, self._seconds_to_search))
        if not shared.choices or stop(self.batches):
            return
        batches = max(FEWEST_BATCHES, length * shared.choices // MOVES_PER_BATCH)
        if stop.iterations is not None:
            batches = min(batches, 1 + int(share * (stop.iterations - self.batches - 1)))
        guide, outer = shared.guide, stop
        stop = replace(stop, cancelled=lambda: shared.guide is not guide or outer.cancelled())
        if follows_guide := start is None and guide is not None and guide is not self.followed:
            start, cooling, self.followed = guide, self._cooling(0), guide
        start, flows = start or self.unfinished or shared.best.mounting, shared.flows
        is_guided = follows_guide or start is self.unfinished
        if shared.promising is not None and cooling is not HOT and (shared.search.best is not None or follows_guide):
            flows = Flows(replace(shared.arrays, fits=shared.promising | start.runs.any(axis=2)))
        annealer = MountingAnnealer(flows, start, self.rng, FIRST_STRICTNESS)
        next_report = pause = max(SECONDS_BETWEEN_REPORTS, 10 * shared.submit_seconds)
        for batch in range(batches):
            if stop():
                break
            # A search that is told its iterations must repeat exactly, so the clock does not steer it.
            progress = max(batch / batches, stop.elapsed / stop.seconds if stop.iterations is None else 0.0)
            urgent = shared.search.best is None or (is_guided and progress > 0.5)
            annealer.advance(MOVES_PER_BATCH, cooling.at(progress), stop, urgent)
            self.batches += 1
            if stop.iterations is None and stop.elapsed > next_report:
                self._report(annealer)
                next_report = stop.elapsed + pause
        if not annealer.has_network and annealer.best_cost == inf and start is shared.best.mounting:
            return  # Rounding would solve the same network, and might take all the time that is left.
        is_plan = shared.finished or shared.submit(annealer.best)
        self.unfinished = annealer.best if follows_guide and not is_plan else None

    def _report(self, annealer: MountingAnnealer) -> None:
        objective = self.shared.search.objective
        if objective is None or -annealer.best_cost > objective:
            self.shared.submit(annealer.best)
