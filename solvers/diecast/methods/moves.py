"""The annealer's moves. Each writes a few orders: put a part on a machine, or take it off, for a span of periods."""

import numpy as np

from solvers.backends.compiled import Dice, below, step
from solvers.diecast.methods.floor import NOW, Floor, free_a_tool, note_edit, set_run
from solvers.diecast.methods.tables import NO_PART

ADD, DROP, REPLACE, TAKE_OVER, EXTEND, SHIFT, SLIDE, TRADE_PERIODS, TRANSFER, TRADE_MACHINES, RECARRY = range(11)
KINDS = 11
ORDER = np.dtype([(name, np.int64) for name in ("part", "machine", "first", "last", "running")])
MOST_ORDERS = 64
ON, OFF = 1, 0
LONGEST_SLIDE = 10


@step
def _order(floor: Floor, orders: np.ndarray, part: int, machine: int, span: tuple[int, int], running: int) -> None:
    ledger = floor.ledger[0]
    if part != NO_PART and ledger.orders < len(orders):
        order = orders[ledger.orders]
        order.part, order.machine, order.running = part, machine, running
        order.first, order.last = max(span[0], 0), min(span[1], floor.cells.shape[2] - 1)
        ledger.orders += 1


@step
def _running_part(floor: Floor, dice: Dice, machine: int, period: int) -> int:
    passed = below(dice, floor.cells[NOW, machine, period].runs)
    for part in range(len(floor.parts)):
        passed -= floor.runs[NOW, machine, period, part]
        if passed < 0:
            return part
    return NO_PART


@step
def _span(floor: Floor, dice: Dice, part: int, machine: int, period: int) -> tuple[int, int]:
    """The period alone, a few around it, or the part's campaign: up to the period, from it, or whole."""
    first = last = period
    shape = below(dice, 8)
    if shape >= 6 or part == NO_PART:
        return period - below(dice, 3), period + below(dice, 3)
    while shape in (3, 5) and first > 0 and floor.runs[NOW, machine, first - 1, part]:
        first -= 1
    while shape in (4, 5) and last + 1 < floor.cells.shape[2] and floor.runs[NOW, machine, last + 1, part]:
        last += 1
    return first, last


@step
def _neighbour(floor: Floor, dice: Dice, period: int) -> int:
    distance = 2 if below(dice, 6) == 0 else 1
    return min(max(period + (distance if below(dice, 2) else -distance), 0), floor.cells.shape[2] - 1)


@step
def _slide(floor: Floor, orders: np.ndarray, dice: Dice, part: int, machine: int, period: int) -> None:
    """Move several of a part's runs by one period, which keeps their rhythm."""
    periods, shift = floor.cells.shape[2], 2 * below(dice, 2) - 1
    for target in range(period, min(period + 2 + below(dice, LONGEST_SLIDE), periods)):
        running = (
            floor.runs[NOW, machine, target - shift, part] if 0 <= target - shift < periods else below(dice, 2) > 0
        )
        _order(floor, orders, part, machine, (target, target), running)


@step
def _trade_periods(floor: Floor, orders: np.ndarray, dice: Dice, part: int, machine: int, period: int) -> None:
    """Two parts exchange their runs over some periods, so that each period keeps its number of setups."""
    other = _running_part(floor, dice, machine, _neighbour(floor, dice, period))
    if other != NO_PART:
        for target in range(max(0, period - below(dice, 4)), min(period + 1 + below(dice, 4), floor.cells.shape[2])):
            _order(floor, orders, part, machine, (target, target), floor.runs[NOW, machine, target, other])
            _order(floor, orders, other, machine, (target, target), floor.runs[NOW, machine, target, part])


@step
def _hand_over(floor: Floor, orders: np.ndarray, part: int, source: int, target: int, span: tuple[int, int]) -> None:
    """Move the part's runs in the span to another machine."""
    if part != NO_PART and floor.routes[target, part].first_arc >= 0:
        for period in range(max(0, span[0]), min(span[1] + 1, floor.cells.shape[2])):
            if floor.runs[NOW, source, period, part] and not floor.runs[NOW, target, period, part]:
                _order(floor, orders, part, source, (period, period), OFF)
                _order(floor, orders, part, target, (period, period), ON)


@step
def _between_machines(
    floor: Floor, orders: np.ndarray, dice: Dice, kind: int, part: int, machine: int, period: int
) -> None:
    span = _span(floor, dice, part, machine, period)
    target = floor.machines_of[part, below(dice, floor.parts[part].machines)]
    if kind == TRADE_MACHINES:
        if below(dice, 2):
            span = (period, floor.cells.shape[2])
        for each in range(len(floor.parts)):
            _hand_over(floor, orders, each, machine, target, span)
            _hand_over(floor, orders, each, target, machine, span)
        return
    _hand_over(floor, orders, part, machine, target, span)
    if below(dice, 2):
        _hand_over(floor, orders, _running_part(floor, dice, target, period), target, machine, span)


@step
def _between_periods(
    floor: Floor, orders: np.ndarray, dice: Dice, kind: int, part: int, machine: int, period: int
) -> None:
    target = _neighbour(floor, dice, period)
    there, here = (target, target), (period, period)
    if kind == SHIFT:
        _order(floor, orders, part, machine, here, OFF)
    if below(dice, 2):
        displaced = _running_part(floor, dice, machine, target)
        _order(floor, orders, displaced, machine, there, OFF)
        if below(dice, 2):
            beyond = _neighbour(floor, dice, target)
            _order(floor, orders, displaced, machine, (beyond, beyond), ON)
    _order(floor, orders, part, machine, there, ON)
    if kind == SHIFT and below(dice, 4) == 0:
        _order(floor, orders, part, machine, (2 * period - target, 2 * period - target), ON)


@step
def _on_one_machine(
    floor: Floor, orders: np.ndarray, dice: Dice, kind: int, part: int, machine: int, period: int
) -> None:
    span = _span(floor, dice, part, machine, period)
    if kind == TAKE_OVER:
        for cleared in range(max(0, span[0] + below(dice, 2)), min(span[1] + below(dice, 2), floor.cells.shape[2])):
            for _ in range(3):
                _order(floor, orders, _running_part(floor, dice, machine, cleared), machine, (cleared, cleared), OFF)
    elif kind != ADD:
        _order(floor, orders, part, machine, span, OFF)
    if kind != DROP:
        _order(floor, orders, floor.parts_of[machine, below(dice, floor.machines[machine].parts)], machine, span, ON)


@step
def propose(floor: Floor, orders: np.ndarray, dice: Dice, kind: int, machine: int, period: int) -> None:
    """Make one random move of this kind at a cell."""
    floor.ledger[0].orders = 0
    if not floor.machines[machine].parts:
        return
    part = _running_part(floor, dice, machine, period)
    if kind <= TAKE_OVER:
        _on_one_machine(floor, orders, dice, kind, part, machine, period)
    elif part == NO_PART:
        return
    elif kind <= SHIFT:
        _between_periods(floor, orders, dice, kind, part, machine, period)
    elif kind == SLIDE:
        _slide(floor, orders, dice, part, machine, period)
    elif kind == TRADE_PERIODS:
        _trade_periods(floor, orders, dice, part, machine, period)
    elif kind <= TRADE_MACHINES:
        _between_machines(floor, orders, dice, kind, part, machine, period)
    elif floor.cells[NOW, machine, period].runs > 1:
        for forgotten in range(period, min(period + 2, floor.cells.shape[2])):
            floor.cells[NOW, machine, forgotten].carried = NO_PART
            note_edit(floor, machine, forgotten)
    _carry_out(floor, orders, dice)


@step
def _carry_out(floor: Floor, orders: np.ndarray, dice: Dice) -> None:
    for place in range(floor.ledger[0].orders):
        order = orders[place]
        for period in range(order.first, order.last + 1):
            if order.running:
                free_a_tool(floor, dice, order.part, order.machine, period)
            set_run(floor, order.part, order.machine, period, order.running == ON)
