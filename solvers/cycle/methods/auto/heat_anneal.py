"""Compiled annealing of the heats, on the estimate of what they can pour."""

from typing import NamedTuple

from solvers.backends.compiled import Dice, kernel, step
from solvers.cycle.arrays import Floats, Ints, Shop
from solvers.cycle.methods.auto.appraise import Memory, Menu, liquid_value, worth_entry
from solvers.cycle.methods.auto.heat_moves import ALLOY, BREACHES, COST, FURNACE, Sequences, try_change, undo
from solvers.cycle.methods.auto.metropolis import accepts

MOVES_PER_STAGE = 32
MOVE_WORK = 100


class Estimate(NamedTuple):
    key: Ints  # by alloy: the heats that `worth` was taken for
    worth: Floats  # [alloy, prices]
    total: Floats  # by prices
    best: Floats  # one number: the best estimate of sequences with no forbidden pair
    best_heat: Ints
    best_length: Ints


class Cooling(NamedTuple):
    hot: float
    cold: float
    first_fine: float  # for each forbidden pair; it rises as the temperature falls
    last_fine: float
    caution: float
    order_only: bool
    work: int


@step
def _refresh(melts: Sequences, menu: Menu, memory: Memory, estimate: Estimate, alloy: int, caution: float) -> None:
    if estimate.key[alloy] == melts.key[alloy]:
        return
    estimate.key[alloy] = melts.key[alloy]
    entry = worth_entry(menu, memory, alloy, melts.open_heats[alloy], melts.key[alloy], caution)
    for prices in range(len(estimate.total)):
        estimate.total[prices] += memory.worth[entry, prices] - estimate.worth[alloy, prices]
        estimate.worth[alloy, prices] = memory.worth[entry, prices]


@step
def _refresh_edited(melts: Sequences, menu: Menu, memory: Memory, estimate: Estimate, caution: float) -> None:
    for edit in range(melts.edit_count[0]):
        _refresh(melts, menu, memory, estimate, melts.edits[edit, ALLOY], caution)


@step
def _value(melts: Sequences, estimate: Estimate) -> float:
    lowest = estimate.total[0]
    for total in estimate.total:
        lowest = min(lowest, total)
    return lowest - melts.totals[COST]


@step
def _record(melts: Sequences, estimate: Estimate, value: float) -> None:
    if melts.totals[BREACHES] == 0 and value > estimate.best[0]:
        estimate.best[0] = value
        for furnace in range(len(melts.length)):
            estimate.best_length[furnace] = melts.length[furnace]
            for place in range(melts.length[furnace]):
                estimate.best_heat[furnace, place] = melts.heat[furnace, place]


@kernel
def anneal(
    shop: Shop, melts: Sequences, menu: Menu, memory: Memory, estimate: Estimate, cooling: Cooling, dice: Dice
) -> None:
    """With no work to do, this only brings the estimate up to date."""
    memory.work[0] = 0
    for alloy in range(len(melts.key)):
        _refresh(melts, menu, memory, estimate, alloy, cooling.caution)
    value, breaches = _value(melts, estimate), melts.totals[BREACHES]
    _record(melts, estimate, value)
    while memory.work[0] < cooling.work:
        done = memory.work[0] / cooling.work
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
        fine = cooling.first_fine * (cooling.last_fine / cooling.first_fine) ** done
        for _ in range(MOVES_PER_STAGE):
            keep = try_change(shop, melts, cooling.order_only, dice)
            if keep:
                _refresh_edited(melts, menu, memory, estimate, cooling.caution)
                gain = _value(melts, estimate) - value - fine * (melts.totals[BREACHES] - breaches)
                keep = accepts(gain, temperature, dice)
            if keep:
                value, breaches = _value(melts, estimate), melts.totals[BREACHES]
                _record(melts, estimate, value)
            else:
                undo(shop, melts)
                _refresh_edited(melts, menu, memory, estimate, cooling.caution)
            memory.work[0] += MOVE_WORK + 4 * melts.length[melts.edits[0, FURNACE]]
            if memory.work[0] >= cooling.work:
                break


@kernel
def liquid_values(menu: Menu, memory: Memory, count: Ints, values: Floats) -> None:
    """Each alloy's value before packing loss, at the first set of prices."""
    for alloy in range(len(values)):
        values[alloy] = liquid_value(menu, memory, 0, alloy, count[alloy])
