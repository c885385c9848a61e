"""Read an earlier plan into the search, whatever has changed since it was made."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from solvers.cycle.arrays import Ints
from solvers.cycle.methods.auto.layout import MOST_HEATS_IN_FURNACE, Layout
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.lot_table import LotTable
from solvers.cycle.methods.auto.pack_moves import OUT
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

# A heat, and whether it is locked.
Row = list[tuple[Heat, bool]]


class WarmStart:
    """The heats that are still allowed, with today's locks among them. They may break a forbidden pair."""

    def __init__(self, problem: Problem, lines: Lines, plan: Plan) -> None:
        self.lines = lines
        self.alloys = {alloy: index for index, alloy in enumerate(problem.alloys)}
        self.items = {item.id: index for index, item in enumerate(problem.items)}
        self.rows = rows_with_locks(problem, plan)
        self._drop_excess_heats()
        order = [[self.alloys[heat.alloy] + len(self.alloys) * locked for heat, locked in row] for row in self.rows]
        self.layout = Layout(lines, order)

    def planned_lines(self) -> Ints:
        planned = [
            self.items[item] for row in self.rows for heat, _ in row for item in heat.items if item in self.items
        ]
        return np.flatnonzero(np.isin(self.lines.item, planned))

    def slots(self, table: LotTable, layout: Layout) -> Ints:
        """Each lot's old heat in this layout: the one of the same furnace and alloy, counted in order."""
        waiting: dict[tuple[int, int], list[Heat]] = {}
        for furnace, row in enumerate(self.rows):
            for heat in (heat for heat, locked in row if not locked):
                waiting.setdefault((furnace, self.alloys[heat.alloy]), []).append(heat)
        pours = []
        for index, (furnace, alloy) in enumerate(zip(layout.furnace.tolist(), layout.alloy.tolist(), strict=True)):
            if heats := waiting.get((furnace, alloy)):
                slot = index - int(layout.alloy_heats[alloy])
                pours += [(self.items.get(item, -1), pieces, slot) for item, pieces in heats.pop(0).items.items()]
        return slots_of(self.lines, table, pours)

    def _drop_excess_heats(self) -> None:
        equipment = self.lines.equipment
        for furnace, limit in enumerate(equipment.max_heats):
            self._keep_fullest([furnace], min(limit, MOST_HEATS_IN_FURNACE))
        for reactor, limit in enumerate(equipment.reactor_heats):
            self._keep_fullest(np.flatnonzero(equipment.reactor == reactor).tolist(), limit)

    def _keep_fullest(self, furnaces: list[int], limit: int) -> None:
        heats = [
            (sum(heat.items.values()), furnace, place)
            for furnace in furnaces
            for place, (heat, locked) in enumerate(self.rows[furnace])
            if not locked
        ]
        excess = max(0, sum(len(self.rows[furnace]) for furnace in furnaces) - limit)
        for _, furnace, place in sorted(sorted(heats)[:excess], key=lambda heat: -heat[2]):
            del self.rows[furnace][place]


def slots_of(lines: Lines, table: LotTable, pours: Iterable[tuple[int, int, int]]) -> Ints:
    """Make up each (item, pieces, slot) from the item's lots, as nearly as they allow."""
    slot = np.full(len(table.line), OUT)
    line_of = {item: line for line, item in enumerate(lines.item.tolist())}
    for item, pieces, heat in pours:
        if item in line_of and pieces:
            for lot in range(table.line_start[line_of[item]], table.line_start[line_of[item] + 1]):
                if slot[lot] == OUT and table.pieces[lot] <= pieces:
                    slot[lot] = heat
                    pieces -= table.pieces[lot]
    return slot


def rows_with_locks(problem: Problem, plan: Plan) -> list[Row]:
    """Each furnace's heats. A lock takes the place of the heat most like it, or else follows the lock before it."""
    rows = []
    for furnace in problem.furnaces:
        melts = set(problem.alloys if furnace.alloys is None else furnace.alloys)
        row = [(heat, False) for heat in plan.heats if heat.furnace == furnace.id and heat.alloy in melts]
        start = 0
        for lock in (lock for lock in problem.locked if lock.furnace == furnace.id):
            alike = [place for place in range(start, len(row)) if row[place][0].alloy == lock.alloy]
            if alike:
                start = min(alike, key=lambda place: _difference(row[place][0], lock))
                del row[start]
            row.insert(start, (lock, True))
            start += 1
        rows.append(row)
    return rows


def _difference(heat: Heat, other: Heat) -> tuple[int, int]:
    """Fewer shared pieces, then more unshared ones, make two heats less alike."""
    mine, theirs = Counter(heat.items), Counter(other.items)
    return -(mine & theirs).total(), (mine | theirs).total()
