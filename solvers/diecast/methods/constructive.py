"""The paper's heuristic: meet minimum demand with the tools that are mounted, then spend spare hours on more."""

from collections import defaultdict
from itertools import islice, product

import numpy as np

from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.analysis import shortfall
from solvers.diecast.methods.schedule import Mounting, Schedule, offer, settle_empty
from solvers.diecast.methods.tables import NO_PART, ROUNDING_HOURS, Tables, tabulate
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem


def solve(problem: Problem, search: Search[Plan]) -> None:
    if settle_empty(problem, search):
        return
    tables = tabulate(problem)
    schedule = construct(tables, search.stop)
    if schedule is None or offer(search, tables, schedule):
        return
    if certain := shortfall.beyond_any_plan(tables):
        search.prove_infeasible(*certain)
    else:
        failed = Message("This method could not meet minimum demand; another may.")
        search.give_up(failed, *shortfall.of_schedule(tables, schedule))


def construct(tables: Tables, stop: Stop, attempts: int | None = None) -> Schedule | None:
    """A schedule within every limit, which may fall short of minimum demand. None if `stop` comes first."""
    best = None
    for ahead, turn in islice(product((False, True), _turns(tables)), attempts):
        shop = _Shop(tables)
        for period in range(tables.shape[2]):
            if stop():
                return best
            shop.meet_minimum(period, turn, ahead)
        if (shop.deliveries == tables.demand_min).all():
            shop.spend_spare_hours(stop)
        schedule = Schedule(shop.mounting, shop.pieces, shop.deliveries)
        if best is None or schedule.shortfall(tables).sum() < best.shortfall(tables).sum():
            best = schedule
        if not best.shortfall(tables).any():
            break
    return best


def _turns(tables: Tables) -> list[list[int]]:
    """Orders in which the parts choose machines: as listed, and should that fail, the hardest to place first."""
    hours = tables.demand_min.sum(axis=1) * tables.piece_hours.max(axis=1, initial=0)
    keys = np.zeros(len(hours)), -hours / np.maximum(1, tables.tools), tables.fits.sum(axis=1), tables.tools
    return [np.argsort(key, kind="stable").tolist() for key in keys]


class _Shop:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.mounting = Mounting.bare(tables)
        self.pieces = np.zeros(tables.shape)
        self.deliveries = np.zeros(tables.demand_min.shape)
        self.free_hours, self.free_crew_hours = tables.hours.copy(), tables.crew_hours.copy()
        self.stock = tables.initial_stock.copy()
        self.on_machine = tables.mounted.copy()
        self.machines_of: dict[tuple[int, int], list[int]] = defaultdict(list)

    def meet_minimum(self, period: int, turn: list[int], ahead: bool) -> None:
        """Working `ahead` saves a setup wherever the part's earlier runs have room for the whole lot."""
        due = self.tables.demand_min[:, period]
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
        tables = self.tables
        for period in range(tables.shape[2]):
            if stop():
                break
            for part in np.argsort(-tables.margin[:, period], kind="stable").tolist():
                wanted = tables.demand_max[part, period] - self.deliveries[part, period]
                earning = tables.margin[part, period]
                extra = min(wanted, self._never_needed(part, period)) if wanted and earning >= 0 else 0.0
                for source in reversed(range(period + 1)):
                    if earning <= 0 or extra >= wanted:
                        break
                    extra += self._fill_runs(part, source, wanted - extra)
                    earning -= tables.holding_cost[part, source - 1]
                self.deliveries[part, period] += extra

    def _never_needed(self, part: int, period: int) -> float:
        stock = self.tables.initial_stock[part] + (self.pieces[part].sum(axis=0) - self.deliveries[part]).cumsum()
        return stock[period:].min()

    def _keep_mounted(self, period: int) -> None:
        if self.tables.problem.carry_over:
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
        return len(self.machines_of[part, period]) < self.tables.tools[part]

    def _room(self, part: int, free_hours: np.ndarray) -> np.ndarray:
        """The pieces that fit in each machine's free hours."""
        return np.floor(np.maximum(0, free_hours + ROUNDING_HOURS) / np.maximum(self.tables.piece_hours[part], 1e-30))

    def _fill_runs(self, part: int, period: int, wanted: float) -> float:
        """Make up to `wanted` more pieces where the part already runs in the period. Returns how many."""
        made = 0.0
        for machine in self.machines_of[part, period] if wanted > 0 else ():
            piece_hours = self.tables.piece_hours[part, machine]
            room = max(0, self.free_hours[machine, period] + ROUNDING_HOURS) // piece_hours if piece_hours else wanted
            pieces = min(wanted - made, room)
            self.pieces[part, machine, period] += pieces
            self.free_hours[machine, period] -= pieces * piece_hours
            made += pieces
        return made

    def _set_up(self, part: int, period: int, wanted: float) -> float:
        """Use the machine that holds the lot most snugly; if none holds it, split it, the roomiest first."""
        tables, made = self.tables, 0.0
        while made < wanted and self._has_tool(part, period):
            after_setup = self.free_hours[:, period] - tables.setup_hours[part]
            possible = tables.fits[part] & ~self.mounting.runs[part, :, period] & (after_setup >= -ROUNDING_HOURS)
            possible &= tables.setup_crew_hours[part] <= self.free_crew_hours[period] + ROUNDING_HOURS
            room = np.where(possible, self._room(part, after_setup), 0.0)
            if not room.any():
                break
            left_over = np.where(
                room >= wanted - made, after_setup - (wanted - made) * tables.piece_hours[part], np.inf
            )
            machine = int(left_over.argmin() if np.isfinite(left_over).any() else room.argmax())
            self._mount(part, machine, period)
            self.on_machine[machine] = part
            self.free_hours[machine, period] = after_setup[machine]
            self.free_crew_hours[period] -= tables.setup_crew_hours[part, machine]
            made += self._fill_runs(part, period, wanted - made)
        return made
