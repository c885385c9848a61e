"""Column generation: the best mix of loads, when a load may be melted a fraction of a time.

There is a row for each piece and for each sort of heat, and a column for each load. A search solves thousands of these
small programs, a pivot for each new load, so they are solved here and not sent to HiGHS. Nothing relies on their being
solved well: the bound is worked out from the prices and the knapsack alone, and holds for any prices.
"""

from typing import NamedTuple

import numpy as np

from solvers.backends.compiled import RngState, kernel, step, uniform
from solvers.backends.mip.model import Floats, Indices
from solvers.heats.knapsack import Knapsack, best_load

NONE = -1
SORT, LENGTH, STATE = 0, 1, 2
UNUSABLE, IDLE, FAVOURED, BASIC = 0, 1, 2, 3
ROWS, LOADS, NEXT_SLOT, IS_CRASHING = 0, 1, 2, 3
VALUE, BOUND = 0, 1
SMALLEST_PIVOT, PERTURBATION = 1e-7, 1e-7
HASTE = 0.5


class Program(NamedTuple):
    """A limit is a piece or, after all of them, a sort of heat. Those with any room have a row."""

    value: Floats  # [sort, piece]
    capacity_kg: Floats  # by sort
    cost: Floats  # by sort
    room: Indices  # by limit
    row: Indices  # by limit, or NONE
    price: Floats  # by limit
    best_price: Floats  # by limit: those that gave the bound
    loads: Indices  # [load, SORT or LENGTH or STATE]
    pieces: Indices  # [load, place, 2]: a piece and its count
    worth: Floats  # by load
    basis: Indices  # by row: a load, or NONE
    times: Floats  # by row
    inverse: Floats  # [row, row]
    direction: Floats  # by row
    counters: Indices
    totals: Floats  # VALUE and BOUND


@step
def _restart(program: Program, sack: Knapsack, rng: RngState) -> None:
    """Begin with no heats. The loads of the last solution come back first, if their pieces are still there."""
    rows = 0
    for limit in range(len(program.room)):
        program.price[limit], program.row[limit] = 0.0, NONE
        if limit < len(sack.quantity):
            sack.quantity[limit] = program.room[limit]
        if program.room[limit] > 0:
            program.row[limit], program.basis[rows] = rows, NONE
            program.times[rows] = program.room[limit] + PERTURBATION * uniform(rng)
            rows += 1
    for row in range(rows):
        for other in range(rows):
            program.inverse[row, other] = row == other
    for load in range(program.counters[LOADS]):
        sort = program.loads[load, SORT]
        fits, worth = program.room[len(sack.quantity) + sort] > 0, -program.cost[sort]
        for place in range(program.loads[load, LENGTH]):
            piece, count = program.pieces[load, place, 0], program.pieces[load, place, 1]
            fits, worth = fits and count <= program.room[piece], worth + count * program.value[sort, piece]
        program.worth[load] = worth
        program.loads[load, STATE] = (FAVOURED if program.loads[load, STATE] == BASIC else IDLE) if fits else UNUSABLE
    program.counters[ROWS], program.counters[IS_CRASHING] = rows, 1
    program.totals[VALUE], program.totals[BOUND] = 0.0, np.inf


@step
def _best_known(program: Program, sack: Knapsack, tolerance: float) -> tuple[int, float]:
    """The stored load that gains most at the prices, or NONE; and its gain."""
    best, most, least_state = NONE, tolerance, FAVOURED if program.counters[IS_CRASHING] else IDLE
    for load in range(program.counters[LOADS]):
        if program.loads[load, STATE] >= least_state:
            gain = program.worth[load] - program.price[len(sack.quantity) + program.loads[load, SORT]]
            for place in range(program.loads[load, LENGTH]):
                gain -= program.price[program.pieces[load, place, 0]] * program.pieces[load, place, 1]
            if gain > most:
                best, most = load, gain
    sack.work[0] += program.counters[LOADS] * 2
    return best, most


@step
def _store(program: Program, sack: Knapsack, sort: int) -> None:
    """Keep the knapsack's load. Once the store is full, it takes the place of the oldest that is not in use."""
    load = program.counters[NEXT_SLOT]
    while program.loads[load, STATE] == BASIC:
        load = (load + 1) % len(program.worth)
    program.counters[NEXT_SLOT] = (load + 1) % len(program.worth)
    program.counters[LOADS] += load == program.counters[LOADS]
    length, worth = 0, -program.cost[sort]
    for piece in range(len(sack.load)):
        if sack.load[piece]:
            program.pieces[load, length, 0], program.pieces[load, length, 1] = piece, sack.load[piece]
            length, worth = length + 1, worth + sack.load[piece] * program.value[sort, piece]
    program.loads[load, SORT], program.loads[load, LENGTH], program.loads[load, STATE] = sort, length, IDLE
    program.worth[load] = worth


@step
def _generate(program: Program, sack: Knapsack, slack: float, tolerance: float) -> bool:
    """Store each sort's best load if it gains, and lower the bound. Returns whether any did."""
    pieces, bound, has_gained = len(sack.quantity), 0.0, False
    for piece in range(pieces):
        bound += program.room[piece] * (program.price[piece] if program.price[piece] > 0 else 0.0)
    for sort in range(len(program.cost)):
        if program.room[pieces + sort] > 0:
            for piece in range(pieces):
                price = program.price[piece]
                sack.value[piece] = program.value[sort, piece] - (price if price > 0 else 0.0)
            price = program.price[pieces + sort]
            least = program.cost[sort] + (price if price > 0 else 0.0) + 2 * tolerance
            found, limit = best_load(sack, program.capacity_kg[sort], least, slack, HASTE)
            bound += program.room[pieces + sort] * (limit - program.cost[sort])
            if found > least:
                _store(program, sack, sort)
                has_gained = True
    if bound < program.totals[BOUND]:
        program.totals[BOUND] = bound
        for limit in range(len(program.price)):
            program.best_price[limit] = program.price[limit] if program.price[limit] > 0 else 0.0
    return has_gained


@step
def _add_to_direction(program: Program, limit: int, amount: float) -> None:
    column = program.row[limit]
    for row in range(program.counters[ROWS]):
        program.direction[row] += amount * program.inverse[row, column]


@step
def _pivot(program: Program, sack: Knapsack, load: int, gain: float) -> bool:
    """Bring in the column whose `direction` is set. False means that rounding errors have left no row for it."""
    rows, direction, inverse = program.counters[ROWS], program.direction, program.inverse
    leaving, least = NONE, np.inf
    for row in range(rows):
        if direction[row] > SMALLEST_PIVOT and program.times[row] + 1e-10 < least * direction[row]:
            leaving, least = row, (program.times[row] + 1e-10) / direction[row]
    if leaving == NONE:
        return False
    scale, pivot_row = 1 / direction[leaving], inverse[leaving]
    times = program.times[leaving] * scale if program.times[leaving] > 0 else 0.0
    for column in range(rows):
        pivot_row[column] *= scale
    for row in range(rows):
        factor, changed = direction[row], inverse[row]
        if row != leaving and abs(factor) > 1e-13:
            program.times[row] -= times * factor
            sack.work[0] += rows // 8
            for column in range(rows):
                changed[column] -= factor * pivot_row[column]
    for limit in range(len(program.row)):
        if program.row[limit] != NONE:
            program.price[limit] += gain * pivot_row[program.row[limit]]
    if program.basis[leaving] != NONE:
        program.loads[program.basis[leaving], STATE] = FAVOURED
    if load != NONE:
        program.loads[load, STATE] = BASIC
    program.basis[leaving], program.times[leaving] = load, times
    program.totals[VALUE] += gain * times
    sack.work[0] += 4 * rows + 20
    return True


@kernel
def improve(
    program: Program, sack: Knapsack, rng: RngState, is_new: bool, cutoff: float, slack: float, scale: float, work: int
) -> bool:
    """Go on for so much work. Returns whether it has ended: with no load to gain by, or with a bound at `cutoff`.

    Gains of less than `slack` times `scale`, the worth of a heat, count as none.
    """
    if is_new:
        _restart(program, sack, rng)
    work += sack.work[0]
    while sack.work[0] < work:
        load, gain = _best_known(program, sack, slack * scale)
        unused = NONE
        for limit in range(len(program.price)):
            if -program.price[limit] > (gain if load != NONE or unused != NONE else 1e-3 * gain):
                unused, load, gain = limit, NONE, -program.price[limit]
        if load == NONE and unused == NONE:
            if program.counters[IS_CRASHING]:
                program.counters[IS_CRASHING] = 0
            elif not _generate(program, sack, slack, slack * scale) or program.totals[BOUND] <= cutoff:
                return True
            continue
        for row in range(program.counters[ROWS]):
            program.direction[row] = 0.0
        _add_to_direction(program, unused if load == NONE else len(sack.quantity) + program.loads[load, SORT], 1.0)
        for place in range(0 if load == NONE else program.loads[load, LENGTH]):
            _add_to_direction(program, program.pieces[load, place, 0], float(program.pieces[load, place, 1]))
        if not _pivot(program, sack, load, gain):
            return True
    return False
