"""Simulated annealing over mountings, each priced exactly by re-solving its network."""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from solvers.backends.compiled import RngState, kernel, randrange, step, uniform
from solvers.core.stop import Stop
from solvers.diecast.methods import moves
from solvers.diecast.methods.flows import Flows
from solvers.diecast.methods.grid import (
    BEST,
    NOW,
    MountingGrid,
    carry_tools,
    copy_cell,
    keep_or_undo_edits,
    mounting_of,
    new_grid,
    total_setups,
    update_network,
)
from solvers.diecast.methods.pivoting import WHOLE
from solvers.diecast.methods.simplex import SOLVED, Network, keep_or_undo, optimise
from solvers.diecast.schedule import Mounting

PIVOTS_PER_MOVE = 300
SECOND_MOVE_CHANCE = 0.15
MENU_SIZE = 256
NODES_PER_CALL = 3000
LENIENT, STRICTEST = 0.3, 1e3
STRICTER, MILDER = 1.4, 0.98


@dataclass(frozen=True)
class Cooling:
    """Temperatures as fractions of what a typical setup costs, in money and in lost hours."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return self.first * (self.last / self.first) ** progress


class MountingAnnealer:
    """One annealing run. It adapts how often each move is tried, and each period's shortfall penalty."""

    def __init__(self, flows: Flows, start: Mounting, rng: RngState, strictness: float) -> None:
        self._flows, self._rng = flows, rng
        self._strictness = np.full(flows.arrays.shape[2], strictness)
        self._grid = new_grid(flows, start)
        self._net: Network | None = None
        self._changes = np.zeros(moves.MOST_CHANGES, moves.CHANGE)
        self._tried_and_kept = np.ones((2, moves.KINDS))
        self._setup_worth = setup_worth(flows)
        self._moves_since_pricing = 0

    @property
    def best_cost(self) -> float:
        """The cost of the best mounting that meets minimum demand with fractional pieces, or infinity if none does."""
        return float(self._grid.totals[0]["best_cost"])

    @property
    def has_network(self) -> bool:
        """Whether there was time to solve its network."""
        return self._net is not None

    @property
    def best(self) -> Mounting:
        return mounting_of(self._grid, BEST if self.best_cost < np.inf else NOW)

    def advance(self, count: int, temperature: float, stop: Stop, urgent: bool = False) -> None:
        """Try `count` moves. While a first plan is `urgent`, shortfalls grow dear much faster."""
        if self._net is None or self._moves_since_pricing > 2 * len(self._net.nodes) + 2000:
            if urgent and self._net is not None and self.best_cost == np.inf:
                self._strictness *= 2
            self._reprice(stop)
        if self._net is not None:
            tried, kept = self._tried_and_kept
            weights = np.sqrt(kept / tried)
            shares = np.cumsum(weights + 0.1 * weights.mean())
            menu = np.searchsorted(shares, (np.arange(MENU_SIZE) + 0.5) / MENU_SIZE * shares[-1])
            scaled = temperature * self._setup_worth
            # A move takes longer in a larger network, so the batch is split to check the stop rule in time.
            calls = 1 + len(self._net.nodes) // NODES_PER_CALL
            batch = -(-count // calls)
            for _ in takewhile(lambda _: not stop(), range(calls)):
                _anneal(self._grid, self._net, self._changes, self._rng, menu, self._tried_and_kept, scaled, batch)
            self._moves_since_pricing += count

    def _reprice(self, stop: Stop) -> None:
        """Solve afresh at new shortfall penalties, which also clears the rounding errors that have built up."""
        if self._net is not None:
            change = np.where(self._flows.short_periods(self._net), STRICTER, MILDER)
            self._strictness = np.clip(self._strictness * change, LENIENT, STRICTEST)
        self._moves_since_pricing = 0
        self._tried_and_kept = 0.95 * self._tried_and_kept + 0.05
        self._net = self._flows.solve(mounting_of(self._grid, NOW), self._strictness, stop)


def setup_worth(flows: Flows) -> float:
    """What a typical setup costs, in money and in lost hours."""
    arrays = flows.arrays
    if not arrays.fits.any():
        return 1.0
    setup = (arrays.setup_cost + flows.hour_worth * arrays.setup_hours)[arrays.fits].mean()
    lot = ((np.abs(arrays.margin) * 0.1 + arrays.holding_cost) * arrays.demand_min).mean()
    return float(max(setup, 0.1 * lot)) or 1.0


@step
def _note_best(grid: MountingGrid, net: Network) -> None:
    totals, tally = grid.totals[0], net.tally[0]
    if tally.shortfall <= WHOLE and tally.cost + totals.setup_cost < totals.best_cost - WHOLE:
        totals.best_cost = tally.cost + totals.setup_cost
        for machine in range(grid.cells.shape[1]):
            for period in range(grid.cells.shape[2]):
                copy_cell(grid, machine, period, NOW, BEST)


@step
def _move(grid: MountingGrid, changes: np.ndarray, rng: RngState, menu: np.ndarray, kind: int) -> None:
    """Make one move, and now and then a second at a cell that the first has edited."""
    machine, period = randrange(rng, grid.cells.shape[1]), randrange(rng, grid.cells.shape[2])
    while True:
        moves.propose(grid, changes, rng, kind, machine, period)
        if not grid.totals[0].edited or uniform(rng) > SECOND_MOVE_CHANCE:
            break
        place = randrange(rng, grid.totals[0].edited)
        kind, machine, period = menu[randrange(rng, len(menu))], grid.edited[place, 0], grid.edited[place, 1]
    if grid.totals[0].carry_over:
        carry_tools(grid, rng)


@kernel
def _anneal(
    grid: MountingGrid,
    net: Network,
    changes: np.ndarray,
    rng: RngState,
    menu: np.ndarray,
    tried_and_kept: np.ndarray,
    temperature: float,
    count: int,
) -> None:
    tally = net.tally[0]
    for _ in range(count):
        _note_best(grid, net)
        kind, cost_before = menu[randrange(rng, len(menu))], tally.cost
        _move(grid, changes, rng, menu, kind)
        rise = total_setups(grid)
        keep = False
        if grid.totals[0].edited and rise < np.inf:
            update_network(grid, net)
            # Drawing the threshold first lets the simplex give up as soon as it is passed.
            cutoff = cost_before - rise - temperature * np.log(uniform(rng))
            keep = optimise(net, cutoff, PIVOTS_PER_MOVE) == SOLVED
            keep_or_undo(net, keep)
        keep_or_undo_edits(grid, keep)
        tried_and_kept[0, kind] += 1
        if keep:
            grid.totals[0].setup_cost += rise
            tried_and_kept[1, kind] += min(1.0, abs(tally.cost + rise - cost_before) / temperature)
