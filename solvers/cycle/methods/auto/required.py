"""Where an alloy's heats are mostly of required pieces, what is left to decide is bin packing."""

from dataclasses import replace

import numpy as np

from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.capacity import open_heats
from solvers.cycle.methods.auto.chooser import HeatChooser
from solvers.cycle.methods.auto.clock import WORK_PER_SECOND, Clock
from solvers.cycle.methods.auto.layout import MOST_HEATS_IN_FURNACE, Layout, order_of_counts, to_plan
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.shared_state import SharedState
from solvers.cycle.methods.auto.warm import WarmStart
from solvers.heats.diving import Diver
from solvers.heats.mix import Melt

# By alloy, each heat's furnace and its pieces by line.
Charges = list[list[tuple[int, dict[int, int]]]]

ORDERING_SECONDS = 0.005


def melt_of(lines: Lines, alloy: int, pieces: Ints, heats: Ints) -> Melt:
    """To pour all these pieces, by line, in at most so many heats by furnace. Only lines with pieces are listed."""
    equipment, line = lines.equipment, np.flatnonzero(pieces)
    cost = np.maximum(equipment.heat_cost - equipment.economy * equipment.economic[alloy, alloy], 0.0)
    cost = np.where(cost > 0, cost, 0.02 * cost.max() or 1.0)
    value, heats = np.full((len(cost), len(line)), 2 * cost.max()), np.maximum(heats, 0) * equipment.melts[:, alloy]
    return Melt(lines.weight_kg[line], pieces[line], value, equipment.capacity_kg, cost, heats)


def required_values(lines: Lines, alloy: int, stop: Stop) -> Floats:
    """By line, what a required piece of the alloy takes of the cost of heats, when those are packed at their best."""
    pieces, value = lines.quantity * lines.required * (lines.alloy == alloy), np.zeros(len(lines.item))
    melt = melt_of(lines, alloy, pieces, open_heats(lines.equipment)[0])
    if melt.is_coarse:
        value[pieces > 0] = melt.value[0] - Diver(melt).prove(stop)
    return value


class BinPacker:
    """Puts the pieces that the best plan pours, or else the required ones, into cheaper heats."""

    def __init__(self, shared: SharedState, chooser: HeatChooser, clock: Clock, seed: int) -> None:
        self.shared, self.lines, self.chooser, self.clock, self.seed = shared, shared.lines, chooser, clock, seed
        self.divers: dict[int, tuple[bytes, Diver]] = {}

    def run_until(self, end: float) -> None:
        """It ends sooner if no alloy can be packed more cheaply."""
        is_open = bool(self.lines.required.any())
        while is_open and self.clock.before(end):
            charges, is_open, is_changed = self._best_charges(), False, False
            for alloy in np.unique(self.lines.alloy[self.lines.required]).tolist():
                pieces = self._pieces(charges, alloy)
                if self.clock.before(end) and (diver := self._diver(charges, alloy, pieces)) and not diver.is_done:
                    is_changed |= self._dive(diver, end) and self._take(charges, alloy, pieces, diver)
                    is_open |= not diver.is_done
            if is_changed:
                self._offer(charges)

    def _best_charges(self) -> Charges:
        charges: Charges = [[] for _ in range(self.lines.alloy_count)]
        if (plan := self.shared.search.best) is not None:
            start, items = WarmStart(self.shared.problem, self.lines, plan), self.shared.problem.items
            line_of = {items[item].id: line for line, item in enumerate(self.lines.item.tolist())}
            for furnace, row in enumerate(start.rows):
                for heat in (heat for heat, locked in row if not locked):
                    pieces = {line_of[name]: count for name, count in heat.items.items() if name in line_of}
                    charges[start.alloys[heat.alloy]].append((furnace, pieces))
        return charges

    def _pieces(self, charges: Charges, alloy: int) -> Ints:
        pieces = self.lines.quantity * self.lines.required * (self.lines.alloy == alloy)
        for _, load in charges[alloy]:
            for line, count in load.items():
                pieces[line] += count * (not self.lines.required[line])
        return pieces

    def _counts(self, charges: Charges) -> Ints:
        """[furnace, alloy]"""
        furnaces = len(self.lines.equipment.reactor)
        return np.array([np.bincount([furnace for furnace, _ in own], minlength=furnaces) for own in charges]).T

    def _diver(self, charges: Charges, alloy: int, pieces: Ints) -> Diver | None:
        lines, counts, reactor = self.lines, self._counts(charges), self.lines.equipment.reactor
        by_furnace, by_reactor = open_heats(lines.equipment)
        others = counts.sum(axis=1) - counts[:, alloy]
        left = (by_reactor - np.bincount(reactor, others, len(by_reactor)).astype(np.int64))[reactor]
        heats = np.minimum(np.minimum(by_furnace, MOST_HEATS_IN_FURNACE) - others, left)
        line_kg, key = pieces * lines.weight_kg, pieces.tobytes() + heats.tobytes()
        if 2 * line_kg[lines.required].sum() < line_kg.sum():
            return None
        if alloy not in self.divers or self.divers[alloy][0] != key:
            self.divers[alloy] = key, Diver(melt_of(lines, alloy, pieces, heats), self.seed)
        if not (diver := self.divers[alloy][1]).melt.is_coarse:
            return None
        if charges[alloy]:
            diver.value = max(diver.value, diver.melt.value[0, 0] * pieces.sum() - diver.melt.cost @ counts[:, alloy])
        return diver

    def _dive(self, diver: Diver, end: float) -> bool:
        clock, work = self.clock, diver.mix.sack.work
        started, worked = int(work[0]), clock.worked

        def is_over() -> bool:
            clock.worked = worked + (int(work[0]) - started) / WORK_PER_SECOND
            return not clock.before(end)

        return diver.dive(replace(self.shared.stop.without_iterations(), cancelled=is_over))

    def _take(self, charges: Charges, alloy: int, pieces: Ints, diver: Diver) -> bool:
        """Take the diver's heats for the alloy, if they hold all the pieces."""
        line, found = np.flatnonzero(pieces).tolist(), diver.charges()
        if is_complete := sum(sum(load.values()) for _, load in found) == pieces.sum():
            charges[alloy] = [(furnace, {line[at]: count for at, count in load.items()}) for furnace, load in found]
        return is_complete

    def _offer(self, charges: Charges) -> None:
        lines, counts, equipment = self.lines, self._counts(charges), self.lines.equipment
        by_reactor = open_heats(equipment)[1]
        is_over = (np.bincount(equipment.reactor, counts.sum(axis=1), len(by_reactor)) > by_reactor).any()
        if is_over or not all(charges[alloy] for alloy in lines.alloy[lines.required].tolist()):
            return
        unordered = Layout(lines, order_of_counts(equipment, counts))
        layout = self.chooser.anneal(unordered, ORDERING_SECONDS, 0.03, 0.0, order_only=True)
        if layout is not None and (layout.count == unordered.count).all():
            pours = [
                (line, count, slot)
                for own in charges
                for slot, (_, load) in enumerate(sorted(own, key=lambda heat: -equipment.capacity_kg[heat[0]]))
                for line, count in load.items()
            ]
            line, pieces, slot = np.array(pours, dtype=np.int64).T
            self.shared.search.offer(to_plan(self.shared.problem, lines, line, pieces, layout, slot))
