"""The paper's heuristic: meet minimum demand with the tools that are mounted, then spend spare hours on more."""

from collections import defaultdict
from itertools import islice, product

import numpy as np

from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.analysis import shortfall
from solvers.diecast.arrays import NO_PART, ROUNDING_HOURS, DiecastArrays, arrays_of
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem
from solvers.diecast.schedule import Mounting, Schedule, offer, solve_if_empty


def solve(problem: Problem, search: Search[Plan]) -> None:
    if solve_if_empty(problem, search):
        return
    arrays = arrays_of(problem)
    schedule = construct(arrays, search.stop)
    if schedule is None or offer(search, arrays, schedule):
        return
    if certain := shortfall.beyond_any_plan(arrays):
        search.prove_infeasible(*certain)
    else:
        failed = Message("This method could not meet minimum demand; another may.")
        search.give_up(failed, *shortfall.of_schedule(arrays, schedule))


def construct(arrays: DiecastArrays, stop: Stop, attempts: int | None = None) -> Schedule | None:
    """A schedule within every limit, which may fall short of minimum demand. None if `stop` comes first."""
    best = None
    for ahead, turn in islice(product((False, True), _turns(arrays)), attempts):
        builder = _ScheduleBuilder(arrays)
        for period in range(arrays.shape[2]):
            if stop():
                return best
            builder.meet_minimum(period, turn, ahead)
        if (builder.deliveries == arrays.demand_min).all():
            builder.spend_spare_hours(stop)
        schedule = Schedule(builder.mounting, builder.pieces, builder.deliveries)
        if best is None or schedule.shortfall(arrays).sum() < best.shortfall(arrays).sum():
            best = schedule
        if not best.shortfall(arrays).any():
            break
    return best


def _turns(arrays: DiecastArrays) -> list[list[int]]:
    """Orders in which the parts choose machines: as listed, and should that fail, the hardest to place first."""
    hours = arrays.demand_min.sum(axis=1) * arrays.piece_hours.max(axis=1, initial=0)
    keys = np.zeros(len(hours)), -hours / np.maximum(1, arrays.tools), arrays.fits.sum(axis=1), arrays.tools
    return [np.argsort(key, kind="stable").tolist() for key in keys]


class _ScheduleBuilder:
    def __init__(self, arrays: DiecastArrays) -> None:
        self.arrays = arrays
        self.mounting = Mounting.bare(arrays)
        self.pieces = np.zeros(arrays.shape)
        self.deliveries = np.zeros(arrays.demand_min.shape)
        self.free_hours, self.free_crew_hours = arrays.hours.copy(), arrays.crew_hours.copy()
        self.stock = arrays.initial_stock.copy()
        self.on_machine = arrays.mounted.copy()
        self.machines_of: dict[tuple[int, int], list[int]] = defaultdict(list)

    def meet_minimum(self, period: int, turn: list[int], ahead: bool) -> None:
        """Working `ahead` saves a setup wherever the part's earlier runs have room for the whole lot."""
        due = self.arrays.demand_min[:, period]
        self._keep_mounted(period)
        for part in turn:
            self.stock[part] += self._fill_runs(part, period, due[part] - self.stock[part])
        for part in (part for part in turn if self.stock[part] < due[part]):
            earlier_room = self._room(part, self.free_hours.T[:period]) * self.mounting.runs[part].T[:period]
            if not ahead or earlier_room.sum() < due[part] - self.stock[part]:
                self.stock[part] += self._set_up(part, period, due[part] - self.stock[part])
            for earlier in np.flatnonzero(earlier_room.any(axis=1))[::-1].tolist():
                if self.stock[part] >= due[part]:
                    break
                self.stock[part] += self._fill_runs(part, earlier, due[part] - self.stock[part])
        self.deliveries[:, period] = np.minimum(due, self.stock)
        self.stock -= self.deliveries[:, period]

    def spend_spare_hours(self, stop: Stop) -> None:
        """Raise deliveries towards their maximum, from stock and from runs no later, while a piece earns money."""
        arrays = self.arrays
        for period in range(arrays.shape[2]):
            if stop():
                break
            for part in np.argsort(-arrays.margin[:, period], kind="stable").tolist():
                wanted = arrays.demand_max[part, period] - self.deliveries[part, period]
                earning = arrays.margin[part, period]
                extra = min(wanted, self._never_needed(part, period)) if wanted and earning >= 0 else 0.0
                for source in reversed(range(period + 1)):
                    if earning <= 0 or extra >= wanted:
                        break
                    extra += self._fill_runs(part, source, wanted - extra)
                    earning -= arrays.holding_cost[part, source - 1]
                self.deliveries[part, period] += extra

    def _never_needed(self, part: int, period: int) -> float:
        stock = self.arrays.initial_stock[part] + (self.pieces[part].sum(axis=0) - self.deliveries[part]).cumsum()
        return stock[period:].min()

    def _keep_mounted(self, period: int) -> None:
        if self.arrays.problem.carry_over:
            for machine, part in enumerate(self.on_machine.tolist()):
                if part != NO_PART and self._has_tool(part, period):
                    self._mount(part, machine, period)
                    self.mounting.carried[machine, period] = part
                else:
                    self.on_machine[machine] = NO_PART

    def _mount(self, part: int, machine: int, period: int) -> None:
        self.mounting.runs[part, machine, period] = True
        self.machines_of[part, period].append(machine)

    def _has_tool(self, part: int, period: int) -> bool:
        return len(self.machines_of[part, period]) < self.arrays.tools[part]

    def _room(self, part: int, free_hours: np.ndarray) -> np.ndarray:
        """The pieces that fit in each machine's free hours."""
        return np.floor(np.maximum(0, free_hours + ROUNDING_HOURS) / np.maximum(self.arrays.piece_hours[part], 1e-30))

    def _fill_runs(self, part: int, period: int, wanted: float) -> float:
        """Make up to `wanted` more pieces where the part already runs in the period. Returns how many."""
        made = 0.0
        for machine in self.machines_of[part, period] if wanted > 0 else ():
            piece_hours = self.arrays.piece_hours[part, machine]
            room = max(0, self.free_hours[machine, period] + ROUNDING_HOURS) // piece_hours if piece_hours else wanted
            pieces = min(wanted - made, room)
            self.pieces[part, machine, period] += pieces
            self.free_hours[machine, period] -= pieces * piece_hours
            made += pieces
        return made

    def _set_up(self, part: int, period: int, wanted: float) -> float:
        """Use the machine that holds the lot most snugly; if none holds it, split it, the roomiest first."""
        arrays, made = self.arrays, 0.0
        while made < wanted and self._has_tool(part, period):
            after_setup = self.free_hours[:, period] - arrays.setup_hours[part]
            possible = arrays.fits[part] & ~self.mounting.runs[part, :, period] & (after_setup >= -ROUNDING_HOURS)
            possible &= arrays.setup_crew_hours[part] <= self.free_crew_hours[period] + ROUNDING_HOURS
            room = np.where(possible, self._room(part, after_setup), 0.0)
            if not room.any():
                break
            left_over = np.where(
                room >= wanted - made, after_setup - (wanted - made) * arrays.piece_hours[part], np.inf
            )
            machine = int(left_over.argmin() if np.isfinite(left_over).any() else room.argmax())
            self._mount(part, machine, period)
            self.on_machine[machine] = part
            self.free_hours[machine, period] = after_setup[machine]
            self.free_crew_hours[period] -= arrays.setup_crew_hours[part, machine]
            made += self._fill_runs(part, period, wanted - made)
        return made
