"""Compiled annealing of the pieces in a fixed set of heats.

Furnace capacity always holds. Minutes may run over, at a price that follows the load (an augmented Lagrangian), and
the best packing seen within every limit is recorded.
"""

from math import log
from typing import NamedTuple

from solvers.compiled import Dice, kernel, step, uniform
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.auto.pack_moves import OUT, Lots, Packing, close_move, shift, tightest_heat, try_move

MOVES_PER_REPRICING = 64
CURRENT, BEST = 0, 1


class Ledger(NamedTuple):
    """The minutes of a packing, by limit, and the best packing so far."""

    excess_min: Floats  # load less limit
    trial_min: Floats  # the same after the move being tried
    price: Floats
    spread_min: Floats  # how far the load should swing about its limit
    firmness: Floats  # grows while a limit stays broken
    stiffness: Floats  # the rise in price for each minute over
    value: Floats  # CURRENT and BEST
    best_heat: Ints  # by lot


@step
def _value_change(lots: Lots, packing: Packing, ledger: Ledger) -> float:
    """The value that the move adds. Its minutes are left in `trial_min`."""
    change = 0.0
    for limit in range(len(ledger.price)):
        ledger.trial_min[limit] = ledger.excess_min[limit]
    for index in range(packing.moved_count[0]):
        lot = packing.moved[index]
        if (packing.heat[lot] == OUT) != (packing.kept_heat[lot] == OUT):
            sign = -1.0 if packing.heat[lot] == OUT else 1.0
            change += sign * lots.value[lot]
            for limit in range(len(ledger.price)):
                ledger.trial_min[limit] += sign * lots.minutes[lot, limit]
    return change


@step
def _charge(ledger: Ledger, excess_min: Floats) -> float:
    total = 0.0
    for limit in range(len(excess_min)):
        price = ledger.price[limit] + ledger.stiffness[limit] * excess_min[limit]
        if price > 0:
            total += price * price / (2 * ledger.stiffness[limit])
    return total


@step
def _holds(excess_min: Floats) -> bool:
    worst = 0.0
    for excess in excess_min:
        worst = max(worst, excess)
    return worst <= 0


@step
def _book(ledger: Ledger, change: float) -> None:
    ledger.value[CURRENT] += change
    for limit in range(len(ledger.price)):
        ledger.excess_min[limit] = ledger.trial_min[limit]


@step
def _record(packing: Packing, ledger: Ledger, change: float) -> None:
    ledger.value[BEST] = ledger.value[CURRENT] + change
    for lot in range(len(packing.heat)):
        ledger.best_heat[lot] = packing.heat[lot]
    packing.work[0] += len(packing.heat) // 8


@step
def _reprice(ledger: Ledger, temperature: float, pace: float) -> None:
    for limit in range(len(ledger.price)):
        excess = ledger.excess_min[limit]
        ledger.firmness[limit] = min(max(ledger.firmness[limit] * (1.02 if excess > 0 else 0.96), 1.0), 1e6)
        ledger.stiffness[limit] = ledger.firmness[limit] * temperature / ledger.spread_min[limit] ** 2
        ledger.price[limit] = max(0.0, ledger.price[limit] + pace * ledger.stiffness[limit] * excess)


@kernel
def anneal(
    lots: Lots, packing: Packing, ledger: Ledger, hot: float, cold: float, pace: float, work: int, dice: Dice
) -> None:
    """Cool from `hot` to `cold` over this much work. `pace` is how fast prices follow the load."""
    packing.work[0] = 0
    while packing.work[0] < work:
        temperature = hot * (cold / hot) ** (packing.work[0] / work)
        _reprice(ledger, temperature, pace)
        charge = _charge(ledger, ledger.excess_min)
        for _ in range(MOVES_PER_REPRICING):
            keep = try_move(lots, packing, len(ledger.price) > 0, dice)
            if keep:
                change = _value_change(lots, packing, ledger)
                if ledger.value[CURRENT] + change > ledger.value[BEST] and _holds(ledger.trial_min):
                    _record(packing, ledger, change)
                new_charge = _charge(ledger, ledger.trial_min)
                gain = change + charge - new_charge
                keep = gain >= 0 or (gain > -12 * temperature and gain > temperature * log(uniform(dice)))
                if keep:
                    charge = new_charge
                    _book(ledger, change)
            close_move(lots, packing, keep)
            if packing.work[0] >= work:
                break


@kernel
def fill(lots: Lots, packing: Packing, ledger: Ledger, order: Ints, wanted_heat: Ints) -> None:
    """Add lots in this order while every limit holds: each to its wanted heat, or else to the tightest."""
    for lot in order:
        fits = True
        for member in range(lot, lots.end[lot]):
            heat = wanted_heat[member]
            if heat == OUT or packing.room_kg[heat] < lots.weight_kg[member]:
                heat = tightest_heat(lots, packing, member)
            if heat == OUT:
                fits = False
                break
            shift(lots, packing, member, heat)
        change = _value_change(lots, packing, ledger)
        fits = fits and _holds(ledger.trial_min)
        if fits:
            _book(ledger, change)
        close_move(lots, packing, fits)
    _record(packing, ledger, 0.0)
