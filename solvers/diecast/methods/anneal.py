"""Simulated annealing over mountings, each priced exactly by re-solving its network."""

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from solvers.backends.compiled import Dice, below, kernel, step, uniform
from solvers.core.stop import Stop
from solvers.diecast.methods import floor as shop
from solvers.diecast.methods import moves
from solvers.diecast.methods.floor import BEST, NOW, Floor
from solvers.diecast.methods.flows import Flows
from solvers.diecast.methods.pivoting import WHOLE
from solvers.diecast.methods.schedule import Mounting
from solvers.diecast.methods.simplex import SOLVED, Network, optimise, settle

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


class Chain:
    """One annealing run. It learns which moves pay, and how dear a shortfall must be in each period."""

    def __init__(self, flows: Flows, start: Mounting, dice: Dice, strictness: float) -> None:
        self._flows, self._dice = flows, dice
        self._strictness = np.full(flows.tables.shape[2], strictness)
        self._floor = shop.lay_out(flows, start)
        self._net: Network | None = None
        self._orders = np.zeros(moves.MOST_ORDERS, moves.ORDER)
        self._tried_and_kept = np.ones((2, moves.KINDS))
        self._setup_worth = _setup_worth(flows)
        self._moves_since_pricing = 0

    @property
    def best_cost(self) -> float:
        """Of the best mounting that meets minimum demand with fractional pieces; infinite if there was none."""
        return float(self._floor.ledger[0]["best_cost"])

    @property
    def best(self) -> Mounting:
        return shop.mounting_of(self._floor, BEST if self.best_cost < np.inf else NOW)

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
            heat = temperature * self._setup_worth
            # A move takes longer in a larger network, and the clock must still get its turn.
            calls = 1 + len(self._net.nodes) // NODES_PER_CALL
            for _ in takewhile(lambda _: not stop(), range(calls)):
                _anneal(
                    self._floor,
                    self._net,
                    self._orders,
                    self._dice,
                    menu,
                    self._tried_and_kept,
                    heat,
                    -(-count // calls),
                )
            self._moves_since_pricing += count

    def _reprice(self, stop: Stop) -> None:
        """Solve afresh at new shortfall penalties, which also clears the rounding errors that have built up."""
        if self._net is not None:
            change = np.where(self._flows.short_periods(self._net), STRICTER, MILDER)
            self._strictness = np.clip(self._strictness * change, LENIENT, STRICTEST)
        self._moves_since_pricing = 0
        self._tried_and_kept = 0.95 * self._tried_and_kept + 0.05
        self._net = self._flows.solve(shop.mounting_of(self._floor, NOW), self._strictness, stop)


def _setup_worth(flows: Flows) -> float:
    tables = flows.tables
    if not tables.fits.any():
        return 1.0
    setup = (tables.setup_cost + flows.hour_worth * tables.setup_hours)[tables.fits].mean()
    lot = ((np.abs(tables.margin) * 0.1 + tables.holding_cost) * tables.demand_min).mean()
    return float(max(setup, 0.1 * lot)) or 1.0


@step
def _note_best(floor: Floor, net: Network) -> None:
    ledger, tally = floor.ledger[0], net.tally[0]
    if tally.shortfall <= WHOLE and tally.cost + ledger.setup_cost < ledger.best_cost - WHOLE:
        ledger.best_cost = tally.cost + ledger.setup_cost
        for machine in range(floor.cells.shape[1]):
            for period in range(floor.cells.shape[2]):
                shop.copy_cell(floor, machine, period, NOW, BEST)


@step
def _move(floor: Floor, orders: np.ndarray, dice: Dice, menu: np.ndarray, kind: int) -> None:
    """Make one move, and now and then a second at a cell that the first has edited."""
    machine, period = below(dice, floor.cells.shape[1]), below(dice, floor.cells.shape[2])
    while True:
        moves.propose(floor, orders, dice, kind, machine, period)
        if not floor.ledger[0].edited or uniform(dice) > SECOND_MOVE_CHANCE:
            break
        place = below(dice, floor.ledger[0].edited)
        kind, machine, period = menu[below(dice, len(menu))], floor.edited[place, 0], floor.edited[place, 1]
    if floor.ledger[0].carry_over:
        shop.carry_tools(floor, dice)


@kernel
def _anneal(
    floor: Floor,
    net: Network,
    orders: np.ndarray,
    dice: Dice,
    menu: np.ndarray,
    tried_and_kept: np.ndarray,
    temperature: float,
    count: int,
) -> None:
    tally = net.tally[0]
    for _ in range(count):
        _note_best(floor, net)
        kind, cost_before = menu[below(dice, len(menu))], tally.cost
        _move(floor, orders, dice, menu, kind)
        rise = shop.total_setups(floor)
        keep = False
        if floor.ledger[0].edited and rise < np.inf:
            shop.update_network(floor, net)
            # Drawing the threshold first lets the simplex give up as soon as it is passed.
            cutoff = cost_before - rise - temperature * np.log(uniform(dice))
            keep = optimise(net, cutoff, PIVOTS_PER_MOVE) == SOLVED
            settle(net, keep)
        shop.settle_edits(floor, keep)
        tried_and_kept[0, kind] += 1
        if keep:
            floor.ledger[0].setup_cost += rise
            tried_and_kept[1, kind] += min(1.0, abs(tally.cost + rise - cost_before) / temperature)
