"""The exact model: the pieces of each item in each heat."""

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from solvers.backends.cpsat import Values
from solvers.core.stop import Stop
from solvers.cycle.methods.models.pieces import PieceModel
from solvers.cycle.methods.models.slots import MOST_VARIABLES, Sequences, Slot, UnbuiltError
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


class LoadModel(PieceModel):
    def __init__(self, problem: Problem, stop: Stop, given: Sequences | None = None, generous: bool = True) -> None:
        super().__init__(problem, given, generous)
        fitting = [self._items_by_alloy(furnace) for furnace in range(len(self.rows))]
        sizes = [[len(most) + len(most.keys() & self.splits.keys()) for most in by_alloy] for by_alloy in fitting]
        if sum(sizes[slot.furnace][alloy] for slot in self.slots for alloy in slot.melts) > MOST_VARIABLES:
            raise UnbuiltError
        self._loads: dict[int, dict[int, IntVar]] = {}  # by the index of a slot's alloy variable, then by item
        self._present: dict[int, dict[int, IntVar]] = {item: {} for item in self.splits}  # then by its pieces' index
        for slot in self.slots:
            if stop():
                raise UnbuiltError
            for alloy in slot.melts:
                self._fill_within_capacity(slot, alloy, fitting[slot.furnace][alloy])
        self._count_pieces_poured()
        self._count_splits()
        self.maximise_earnings()

    def plan(self, values: Values) -> Plan:
        heats = []
        for row, alloys in zip(self.rows, self.sequences(values), strict=True):
            heats += [self._heat(slot, alloy, values) for slot, alloy in zip(row, alloys, strict=False)]
        return Plan(heats=heats)

    def _heat(self, slot: Slot, alloy: int, values: Values) -> Heat:
        for lock, chosen in slot.locks.items():
            if values[chosen.index]:
                return self.problem.locked[lock]
        load = {item: int(values[pieces.index]) for item, pieces in self._loads[slot.melts[alloy].index].items()}
        return Heat(
            furnace=self.problem.furnaces[slot.furnace].id,
            alloy=self.problem.alloys[alloy],
            items={self.problem.items[item].id: pieces for item, pieces in load.items() if pieces},
        )

    def _items_by_alloy(self, furnace: int) -> list[dict[int, int]]:
        """For each alloy, the most pieces of each of its items that one heat of this furnace can pour."""
        most = np.minimum(self.per_heat[furnace], self.most_poured)
        by_alloy: list[dict[int, int]] = [{} for _ in self.problem.alloys]
        for item in np.flatnonzero(most).tolist():
            by_alloy[self.items.alloy[item]][item] = int(most[item])
        return by_alloy

    def _fill_within_capacity(self, slot: Slot, alloy: int, most: dict[int, int]) -> None:
        load = self._loads[slot.melts[alloy].index] = {
            item: self.cp.new_int_var(0, pieces, "") for item, pieces in most.items()
        }
        is_open = self.open_for(slot, alloy)
        weight = LinearExpr.weighted_sum(list(load.values()), [self.weight[item] for item in load])
        self.cp.add(weight <= self.capacity[slot.furnace] * is_open)
        for item, pieces in load.items():
            if not self.weight[item]:
                self.cp.add(pieces <= most[item] * is_open)
            if item in self.splits:
                present = self._present[item][pieces.index] = self.cp.new_bool_var("") if most[item] > 1 else pieces
                if most[item] > 1:
                    self.cp.add(pieces <= most[item] * present)

    def _count_pieces_poured(self) -> None:
        by_item: list[list[IntVar]] = [[] for _ in self.poured]
        for load in self._loads.values():
            for item, pieces in load.items():
                by_item[item].append(pieces)
        for poured, locked, in_heats in zip(self.poured, self.locked, by_item, strict=True):
            self.cp.add(poured == locked + LinearExpr.sum(in_heats))

    def _count_splits(self) -> None:
        for item, splits in self.splits.items():
            heats = self.locked_heats[self.problem.items[item].id] + LinearExpr.sum(list(self._present[item].values()))
            self.cp.add(heats == self.started[item] + splits)

    def _hint_loads(self, placed: list[tuple[Slot, Heat]], values: Values) -> None:
        for slot, heat in placed:
            load = self._loads[slot.melts[self.problem.alloys.index(heat.alloy)].index]
            for item, pieces in heat.items.items():
                if pieces:
                    number = self.numbers[item]
                    values[load[number].index] = pieces
                    if number in self.splits:
                        values[self._present[number][load[number].index].index] = 1
