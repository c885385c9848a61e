"""The annealer's moves. Each queues a few changes: put a part on a machine, or take it off, for a span of periods."""

import numpy as np

from solvers.backends.compiled import RngState, randrange, step
from solvers.diecast.arrays import NO_PART
from solvers.diecast.methods.grid import NOW, MountingGrid, free_a_tool, note_edit, set_run

ADD, DROP, REPLACE, TAKE_OVER, EXTEND, SHIFT, SLIDE, TRADE_PERIODS, TRANSFER, TRADE_MACHINES, RECARRY = range(11)
KINDS = 11
CHANGE = np.dtype([(name, np.int64) for name in ("part", "machine", "first", "last", "running")])
MOST_CHANGES = 64
ON, OFF = 1, 0
LONGEST_SLIDE = 10


@step
def _queue(
    grid: MountingGrid, changes: np.ndarray, part: int, machine: int, span: tuple[int, int], running: int
) -> None:
    totals = grid.totals[0]
    if part != NO_PART and totals.changes < len(changes):
        change = changes[totals.changes]
        change.part, change.machine, change.running = part, machine, running
        change.first, change.last = max(span[0], 0), min(span[1], grid.cells.shape[2] - 1)
        totals.changes += 1


@step
def _running_part(grid: MountingGrid, rng: RngState, machine: int, period: int) -> int:
    passed = randrange(rng, grid.cells[NOW, machine, period].runs)
    for part in range(len(grid.parts)):
        passed -= grid.runs[NOW, machine, period, part]
        if passed < 0:
            return part
    return NO_PART


@step
def _span(grid: MountingGrid, rng: RngState, part: int, machine: int, period: int) -> tuple[int, int]:
    """The period alone, a few around it, or the part's campaign: up to the period, from it, or whole."""
    first = last = period
    shape = randrange(rng, 8)
    if shape >= 6 or part == NO_PART:
        return period - randrange(rng, 3), period + randrange(rng, 3)
    while shape in (3, 5) and first > 0 and grid.runs[NOW, machine, first - 1, part]:
        first -= 1
    while shape in (4, 5) and last + 1 < grid.cells.shape[2] and grid.runs[NOW, machine, last + 1, part]:
        last += 1
    return first, last


@step
def _neighbour(grid: MountingGrid, rng: RngState, period: int) -> int:
    distance = 2 if randrange(rng, 6) == 0 else 1
    return min(max(period + (distance if randrange(rng, 2) else -distance), 0), grid.cells.shape[2] - 1)


@step
def _slide(grid: MountingGrid, changes: np.ndarray, rng: RngState, part: int, machine: int, period: int) -> None:
    """Move several of a part's runs by one period, which keeps the gaps between them."""
    periods, shift = grid.cells.shape[2], 2 * randrange(rng, 2) - 1
    for target in range(period, min(period + 2 + randrange(rng, LONGEST_SLIDE), periods)):
        running = (
            grid.runs[NOW, machine, target - shift, part] if 0 <= target - shift < periods else randrange(rng, 2) > 0
        )
        _queue(grid, changes, part, machine, (target, target), running)


@step
def _trade_periods(
    grid: MountingGrid, changes: np.ndarray, rng: RngState, part: int, machine: int, period: int
) -> None:
    """Two parts exchange their runs over some periods, so that each period keeps its number of setups."""
    other = _running_part(grid, rng, machine, _neighbour(grid, rng, period))
    if other != NO_PART:
        for target in range(
            max(0, period - randrange(rng, 4)), min(period + 1 + randrange(rng, 4), grid.cells.shape[2])
        ):
            _queue(grid, changes, part, machine, (target, target), grid.runs[NOW, machine, target, other])
            _queue(grid, changes, other, machine, (target, target), grid.runs[NOW, machine, target, part])


@step
def _hand_over(
    grid: MountingGrid, changes: np.ndarray, part: int, source: int, target: int, span: tuple[int, int]
) -> None:
    """Move the part's runs in the span to another machine."""
    if part != NO_PART and grid.routes[target, part].first_arc >= 0:
        for period in range(max(0, span[0]), min(span[1] + 1, grid.cells.shape[2])):
            if grid.runs[NOW, source, period, part] and not grid.runs[NOW, target, period, part]:
                _queue(grid, changes, part, source, (period, period), OFF)
                _queue(grid, changes, part, target, (period, period), ON)


@step
def _between_machines(
    grid: MountingGrid, changes: np.ndarray, rng: RngState, kind: int, part: int, machine: int, period: int
) -> None:
    span = _span(grid, rng, part, machine, period)
    target = grid.machines_of[part, randrange(rng, grid.parts[part].machines)]
    if kind == TRADE_MACHINES:
        if randrange(rng, 2):
            span = (period, grid.cells.shape[2])
        for each in range(len(grid.parts)):
            _hand_over(grid, changes, each, machine, target, span)
            _hand_over(grid, changes, each, target, machine, span)
        return
    _hand_over(grid, changes, part, machine, target, span)
    if randrange(rng, 2):
        _hand_over(grid, changes, _running_part(grid, rng, target, period), target, machine, span)


@step
def _between_periods(
    grid: MountingGrid, changes: np.ndarray, rng: RngState, kind: int, part: int, machine: int, period: int
) -> None:
    target = _neighbour(grid, rng, period)
    there, here = (target, target), (period, period)
    if kind == SHIFT:
        _queue(grid, changes, part, machine, here, OFF)
    if randrange(rng, 2):
        displaced = _running_part(grid, rng, machine, target)
        _queue(grid, changes, displaced, machine, there, OFF)
        if randrange(rng, 2):
            beyond = _neighbour(grid, rng, target)
            _queue(grid, changes, displaced, machine, (beyond, beyond), ON)
    _queue(grid, changes, part, machine, there, ON)
    if kind == SHIFT and randrange(rng, 4) == 0:
        _queue(grid, changes, part, machine, (2 * period - target, 2 * period - target), ON)


@step
def _on_one_machine(
    grid: MountingGrid, changes: np.ndarray, rng: RngState, kind: int, part: int, machine: int, period: int
) -> None:
    span = _span(grid, rng, part, machine, period)
    if kind == TAKE_OVER:
        for cleared in range(
            max(0, span[0] + randrange(rng, 2)), min(span[1] + randrange(rng, 2), grid.cells.shape[2])
        ):
            for _ in range(3):
                _queue(grid, changes, _running_part(grid, rng, machine, cleared), machine, (cleared, cleared), OFF)
    elif kind != ADD:
        _queue(grid, changes, part, machine, span, OFF)
    if kind != DROP:
        _queue(grid, changes, grid.parts_of[machine, randrange(rng, grid.machines[machine].parts)], machine, span, ON)


@step
def propose(grid: MountingGrid, changes: np.ndarray, rng: RngState, kind: int, machine: int, period: int) -> None:
    """Make one random move of this kind at a cell."""
    grid.totals[0].changes = 0
    if not grid.machines[machine].parts:
        return
    part = _running_part(grid, rng, machine, period)
    if kind <= TAKE_OVER:
        _on_one_machine(grid, changes, rng, kind, part, machine, period)
    elif part == NO_PART:
        return
    elif kind <= SHIFT:
        _between_periods(grid, changes, rng, kind, part, machine, period)
    elif kind == SLIDE:
        _slide(grid, changes, rng, part, machine, period)
    elif kind == TRADE_PERIODS:
        _trade_periods(grid, changes, rng, part, machine, period)
    elif kind <= TRADE_MACHINES:
        _between_machines(grid, changes, rng, kind, part, machine, period)
    elif grid.cells[NOW, machine, period].runs > 1:
        for forgotten in range(period, min(period + 2, grid.cells.shape[2])):
            grid.cells[NOW, machine, forgotten].carried = NO_PART
            note_edit(grid, machine, forgotten)
    _carry_out(grid, changes, rng)


@step
def _carry_out(grid: MountingGrid, changes: np.ndarray, rng: RngState) -> None:
    for place in range(grid.totals[0].changes):
        change = changes[place]
        for period in range(change.first, change.last + 1):
            if change.running:
                free_a_tool(grid, rng, change.part, change.machine, period)
            set_run(grid, change.part, change.machine, period, change.running == ON)
