"""What the threads of a shift method share: the best plan, and the cost of each sequence tried."""

import math
import threading

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.rolling.firm_demand import offer_if_valid
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.flow import Flow
from solvers.shift.methods.loading import MachineModel, load_machines, load_quickly
from solvers.shift.methods.model import paper_model, stock_model
from solvers.shift.plan import Plan

# Above this many choices of alloy, or orders, equal plans are sought only among those with the same sequence.
MOST_CHOICES_FOR_TIES = 20


class SharedState:
    """Turns sequences of alloys into checked plans, and keeps the best. Any thread may call it."""

    def __init__(self, arrays: ShiftArrays, search: Search[Plan]) -> None:
        self.arrays, self.search = arrays, search
        self.sequence: Indices | None = None
        self.lots = np.zeros(0)
        self.cost = math.inf
        self.machines_bind = False
        self._costs: dict[bytes, float] = {}
        self._own = threading.local()
        self._lock = threading.Lock()

    @property
    def flow(self) -> Flow:
        if not hasattr(self._own, "flow"):
            self._own.flow = Flow(self.arrays)
        return self._own.flow

    def try_sequence(self, sequence: Indices, stop: Stop) -> float:
        """Plan the sequence if it can beat the best. Returns a lower bound on its cost, infinite if it has no plan."""
        key = sequence.tobytes()
        if key not in self._costs:
            if self.sequence is not None and stop():
                return 0.0
            cost = self._plan(sequence.copy(), stop)
            if stop():
                return cost  # It was cut short, and a later call may have more time.
            self._costs[key] = cost
        return self._costs[key]

    def _plan(self, sequence: Indices, stop: Stop) -> float:
        bound, done = self.flow.solve(sequence, stop)
        bound += self.arrays.setups(sequence)
        if done and self.flow.is_short:
            return math.inf
        if not done or bound >= self.cost:
            return bound
        lots, all_fitted = load_quickly(self.arrays, self.flow.made)
        if self.offer(sequence, lots) and all_fitted:
            return bound
        if not hasattr(self._own, "machines"):
            self._own.machines = MachineModel(self.arrays)
        solution = self._own.machines.solve(sequence, stop)
        cost = math.inf if solution.status == "infeasible" else max(bound, solution.bound or bound)
        self.machines_bind |= cost > bound * (1 + 1e-6) + 1e-6
        if solution.values is not None and solution.objective < self.cost:
            self.offer(sequence, self._own.machines.lots.read(solution.values))
        return cost

    def offer(self, sequence: Indices, lots: Floats) -> bool:
        """Returns whether the plan is valid."""
        with self._lock:
            plan = self.arrays.plan(sequence, lots)
            verdict = offer_if_valid(self.search, plan)
            if verdict is not None and (self.search.best is plan or verdict.objective < self.cost):
                self.sequence, self.lots, self.cost = sequence, lots, verdict.objective
        return verdict is not None

    def load(self, stop: Stop, *, balanced: bool) -> None:
        """Keep the best plan's quantities, and share them out over the machines afresh."""
        if self.sequence is not None and not stop():
            lots = load_machines(self.arrays, self.lots.sum(axis=2), stop, balanced=balanced)
            if lots is not None:
                self.offer(self.sequence, lots)

    def ease_busiest_machine(self, stop: Stop) -> None:
        """Among the plans that cost no more than the best, take one whose busiest machine has the least load."""
        arrays, sequence = self.arrays, self.sequence
        if sequence is None or stop() or not self.lots.any():
            return
        if arrays.periods * arrays.alloys <= MOST_CHOICES_FOR_TIES and len(arrays.orders.size) <= MOST_CHOICES_FOR_TIES:
            model, lots, melts = paper_model(arrays)
        else:
            (model, lots), melts = stock_model(arrays, arrays.suits[sequence]), None
            model.offset = arrays.setups(sequence)
        model.row(np.arange(len(model.cost)), model.cost, upper=self.cost - model.offset)
        model.cost[:], model.offset = 0.0, 0.0
        lots.add_peaks(model, model.variables(1, cost=1.0).repeat(arrays.periods))
        solution = mip.solve(model, stop, options={"mip_feasibility_tolerance": 1e-9})
        if solution.status == "optimal" and solution.values is not None:
            chosen = sequence if melts is None else solution.values[melts].argmax(axis=1)
            self.offer(chosen, lots.read(solution.values) * arrays.suits[chosen][:, :, None])
