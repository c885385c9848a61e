"""What `auto` and `mip` share: a first plan and bound, the best mounting so far, and the reasons for having no plan."""

import math
import threading
from dataclasses import replace

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.analysis import shortfall
from solvers.diecast.arrays import DiecastArrays, arrays_of
from solvers.diecast.methods.annealing import STRICTEST, Cooling, MountingAnnealer
from solvers.diecast.methods.constructive import construct
from solvers.diecast.methods.flows import Flows
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Machine, Part, Period, Problem, Route
from solvers.diecast.schedule import Mounting, Schedule, offer, read_mounting

GRACE_SECONDS = 0.15
SURELY_SHORT_PIECES = 0.01
EXPLAINING = Cooling(first=STRICTEST / 5, last=0.1)
EXPLAINING_MOVES_PER_CHOICE = 500
MOVES_PER_BATCH = 1000
# Its one run comes to a piece and a half, so that rounding has work to do.
SMALLEST = Problem(
    kind="diecast",
    version=1,
    periods=[Period(id="W")],
    machines=[Machine(id="M", hours=2)],
    parts=[Part(id="P", demand_min=[2], machines={"M": Route(hours_per_piece=1, setup_hours=0.5, setup_cost=0)})],
)


def prepare() -> None:
    """Load the kernels by using them on the smallest of problems."""
    flows, unhurried = Flows(arrays_of(SMALLEST)), Stop(math.inf)
    mounting = Mounting.bare(flows.arrays)
    mounting.runs[:] = True
    MountingAnnealer(flows, mounting, new_rng(0), strictness=1.0).advance(1, 1.0, unhurried)
    flows.schedule(mounting, unhurried)


class SharedState:
    """One problem being solved. Any thread may call `submit`."""

    def __init__(self, arrays: DiecastArrays, search: Search[Plan]) -> None:
        self.arrays, self.search, self.flows = arrays, search, Flows(arrays)
        self.choices = int(arrays.fits.sum()) * arrays.shape[2]
        self.impossible = False
        self.submit_seconds = 0.0  # how long a search must leave for its result to be rounded
        self.warm = None if search.warm_start is None else read_mounting(arrays, search.warm_start)
        self.guide: Mounting | None = None  # a rounded relaxation, for each thread to start from once
        self.promising: np.ndarray | None = None  # part, machine: the routes that prices favour
        self.best = Schedule(Mounting.bare(arrays), np.zeros(arrays.shape), np.zeros(arrays.demand_min.shape))
        self._rank = (math.inf, math.inf)
        self._lock = threading.Lock()

    @property
    def finished(self) -> bool:
        return self.impossible or self.search.proved

    def start(self, attempts: int | None = None, share: float = 1.0) -> None:
        """Find a first plan, from the warm start or `attempts` of the constructive method, and a first bound.

        Solving the network of a large constructive plan can take all the time there is, so it gets only `share` of it.
        """
        search = self.search
        if search.warm_start is not None and search.checker(search.problem, search.warm_start).valid:
            search.offer(search.warm_start)
        if self.warm is not None:
            self.submit(self.warm)
        if search.best is None and (built := construct(self.arrays, search.stop.share(0.4), attempts)) is not None:
            self.submit_schedule(built)
            self.submit(built.mounting, share)
        search.prove_bound(self.flows.sales_bound())
        self.impossible = bool(shortfall.beyond_any_plan(self.arrays))
        if not self.impossible and (relaxed := self.flows.relax(search.stop.share(0.2))) is not None:
            search.prove_bound(relaxed.bound)
            self.impossible = relaxed.pieces_short > SURELY_SHORT_PIECES

    def submit(self, mounting: Mounting, share: float = 1.0) -> bool:
        """Give a mounting its best whole pieces, and say whether that made a plan.

        It may run just past `share` of the time that is left.
        """
        stop = self.search.stop
        grace = Stop(share * (stop.remaining + 0.02 * stop.seconds) + GRACE_SECONDS)
        grace = replace(grace, cancelled=lambda: grace.elapsed > GRACE_SECONDS and stop.cancelled())
        schedule = self.flows.schedule(mounting, grace)
        is_plan = schedule is not None and self.submit_schedule(schedule)
        if schedule is not None or share == 1:
            self.submit_seconds = max(grace.elapsed, 0.5 * self.submit_seconds)
        return is_plan

    def submit_schedule(self, schedule: Schedule) -> bool:
        rank = (schedule.shortfall(self.arrays).sum(), -schedule.objective(self.arrays))
        with self._lock:
            if rank >= self._rank:
                return not rank[0]
            is_plan = offer(self.search, self.arrays, schedule)
            if is_plan or rank[0]:
                self.best, self._rank = schedule, rank
        return is_plan

    def explain(self) -> None:
        """If there is no plan, name the shortfalls of the schedule that comes closest."""
        if self.search.best is not None:
            return
        if self.impossible and self.choices:
            self._come_closer()
        closest = shortfall.of_schedule(self.arrays, self.best) if math.isfinite(self._rank[0]) else []
        if self.impossible:
            certain = shortfall.beyond_any_plan(self.arrays)
            self.search.prove_infeasible(Message("Minimum demand cannot be met."), *certain, *closest)
        elif closest:
            self.search.give_up(Message("No plan was found in the time allowed."), *closest)

    def _come_closer(self) -> None:
        stop = self.search.stop.share(0.5)
        annealer = MountingAnnealer(self.flows, self.best.mounting, new_rng(self.search.seed), STRICTEST)
        batches = 5 + EXPLAINING_MOVES_PER_CHOICE * self.choices // MOVES_PER_BATCH
        for batch in range(batches):
            if stop():
                break
            annealer.advance(MOVES_PER_BATCH, EXPLAINING.at(max(batch / batches, stop.elapsed / stop.seconds)), stop)
        self.submit(annealer.best)
