"""Compiled annealing of the heats, on the estimate of what they can pour."""

from typing import NamedTuple

from solvers.backends.compiled import RngState, kernel, step
from solvers.cycle.arrays import Equipment, Floats, Ints
from solvers.cycle.methods.auto.alloy_value import PricedLines, ValueCache, liquid_value, worth_entry
from solvers.cycle.methods.auto.heat_moves import ALLOY, BREACHES, COST, FURNACE, Sequences, try_change, undo
from solvers.cycle.methods.auto.metropolis import accepts

MOVES_PER_STAGE = 32
MOVE_WORK = 100
NEIGHBOUR_CAUTION = 0.3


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
    first_penalty: float  # for each forbidden pair; rises as the temperature falls
    last_penalty: float
    caution: float
    order_only: bool
    work: int


@step
def _refresh(
    rows: Sequences, lines: PricedLines, cache: ValueCache, estimate: Estimate, alloy: int, caution: float
) -> None:
    if estimate.key[alloy] == rows.key[alloy]:
        return
    estimate.key[alloy] = rows.key[alloy]
    entry = worth_entry(lines, cache, alloy, rows.open_heats[alloy], rows.key[alloy], caution)
    for prices in range(len(estimate.total)):
        estimate.total[prices] += cache.worth[entry, prices] - estimate.worth[alloy, prices]
        estimate.worth[alloy, prices] = cache.worth[entry, prices]


@step
def _refresh_edits(rows: Sequences, lines: PricedLines, cache: ValueCache, estimate: Estimate, caution: float) -> None:
    for edit in range(rows.edit_count[0]):
        _refresh(rows, lines, cache, estimate, rows.edits[edit, ALLOY], caution)


@step
def _value(rows: Sequences, estimate: Estimate) -> float:
    lowest = estimate.total[0]
    for total in estimate.total:
        lowest = min(lowest, total)
    return lowest - rows.totals[COST]


@step
def _key_of_all(rows: Sequences) -> int:
    total = 0
    for key in rows.key:
        total += key
    return total


@step
def _record(rows: Sequences, estimate: Estimate, value: float) -> None:
    if rows.totals[BREACHES] == 0 and value > estimate.best[0]:
        estimate.best[0] = value
        for furnace in range(len(rows.length)):
            estimate.best_length[furnace] = rows.length[furnace]
            for place in range(rows.length[furnace]):
                estimate.best_heat[furnace, place] = rows.heat[furnace, place]


@kernel
def anneal(
    equipment: Equipment,
    rows: Sequences,
    lines: PricedLines,
    cache: ValueCache,
    estimate: Estimate,
    cooling: Cooling,
    rng: RngState,
) -> None:
    """Anneal for `cooling.work` units of work. With none, this only brings the estimate up to date."""
    cache.work[0] = 0
    for alloy in range(len(rows.key)):
        _refresh(rows, lines, cache, estimate, alloy, cooling.caution)
    value, breaches = _value(rows, estimate), rows.totals[BREACHES]
    _record(rows, estimate, value)
    while cache.work[0] < cooling.work:
        done = cache.work[0] / cooling.work
        temperature = cooling.hot * (cooling.cold / cooling.hot) ** done
        penalty = cooling.first_penalty * (cooling.last_penalty / cooling.first_penalty) ** done
        for _ in range(MOVES_PER_STAGE):
            keep = try_change(equipment, rows, cooling.order_only, rng)
            if keep:
                _refresh_edits(rows, lines, cache, estimate, cooling.caution)
                gain = _value(rows, estimate) - value - penalty * (rows.totals[BREACHES] - breaches)
                keep = accepts(gain, temperature, rng)
            if keep:
                value, breaches = _value(rows, estimate), rows.totals[BREACHES]
                _record(rows, estimate, value)
            else:
                undo(equipment, rows)
                _refresh_edits(rows, lines, cache, estimate, cooling.caution)
            cache.work[0] += MOVE_WORK + 4 * rows.length[rows.edits[0, FURNACE]]
            if cache.work[0] >= cooling.work:
                break


@kernel
def try_neighbours(
    equipment: Equipment,
    rows: Sequences,
    lines: PricedLines,
    cache: ValueCache,
    estimate: Estimate,
    moves: int,
    rng: RngState,
) -> None:
    """Record the best other counts of heats that one of so many random moves leads to."""
    for alloy in range(len(rows.key)):
        _refresh(rows, lines, cache, estimate, alloy, NEIGHBOUR_CAUTION)
    start = _key_of_all(rows)
    for _ in range(moves):
        if try_change(equipment, rows, False, rng) and _key_of_all(rows) != start:
            _refresh_edits(rows, lines, cache, estimate, NEIGHBOUR_CAUTION)
            _record(rows, estimate, _value(rows, estimate))
        undo(equipment, rows)
        _refresh_edits(rows, lines, cache, estimate, NEIGHBOUR_CAUTION)


@kernel
def liquid_values(lines: PricedLines, cache: ValueCache, count: Ints, values: Floats) -> None:
    """Each alloy's value before packing loss, at the first set of prices."""
    for alloy in range(len(values)):
        values[alloy] = liquid_value(lines, cache, 0, alloy, count[alloy])
