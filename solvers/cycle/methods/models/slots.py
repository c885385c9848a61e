"""The heats of a cycle: a row of slots for each furnace, each of which melts one alloy or stays empty.

Every rule here and in the models built on it is linear, so the same model can be handed to HiGHS.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import fsum

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from solvers.backends.cpsat import Values
from solvers.core.base import within
from solvers.core.search import Search
from solvers.cycle.arrays import NONE, equipment_arrays, item_arrays
from solvers.cycle.methods.models.rounding import MOST_MONEY_UNITS, coarsest_scale, whole
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem

MOST_SLOTS = 400
MOST_VARIABLES = 300_000

# For each furnace, the alloys of its first heats.
Sequences = list[list[int]]


class UnbuiltError(Exception):
    """The model is too large to build, or time ran out while building it."""


@dataclass
class Slot:
    furnace: int
    melts: dict[int, IntVar]  # by alloy
    economic: dict[int, IntVar] = field(default_factory=dict)  # by alloy
    locks: dict[int, IntVar] = field(default_factory=dict)  # by lock

    @property
    def used(self) -> LinearExpr:
        return LinearExpr.sum(list(self.melts.values()))


class SlotModel:
    """`given` fixes the first heats. `complete` says that no plan better than the model's best has been left out."""

    def __init__(self, problem: Problem, given: Sequences | None = None) -> None:
        self.problem = problem
        self.equipment, self.items = equipment_arrays(problem), item_arrays(problem)
        self.cp = CpModel()
        self.money_scale = 1.0
        self._earnings: list[tuple[IntVar, float, int]] = []
        wanted = [self._useful_heats(furnace) for furnace in range(len(problem.furnaces))]
        self.complete = given is None and max(wanted, default=0) <= MOST_SLOTS
        if sum(min(heats, MOST_SLOTS) for heats in wanted) * len(problem.alloys) > MOST_VARIABLES / 10:
            raise UnbuiltError
        self.rows = [self._new_row(furnace, min(heats, MOST_SLOTS), given) for furnace, heats in enumerate(wanted)]
        self._melt_one_alloy_in_turn()
        self._share_each_reactor()
        self._avoid_forbidden_pairs()
        self._pay_for_heats()
        self._earn_economies()
        self._keep_locked_heats()
        self.open_heats = self._count_open_heats()

    @property
    def slots(self) -> Iterator[Slot]:
        return (slot for row in self.rows for slot in row)

    def earn(self, variable: IntVar, money: float, at_most: int = 1) -> None:
        self._earnings.append((variable, money, at_most))

    def maximise_earnings(self) -> None:
        """Money is rounded up, so that a bound on the model's objective is a bound on the true one."""
        terms = [(variable, money, most) for variable, money, most in self._earnings if money and most]
        amounts = np.array([money for _, money, _ in terms], dtype=float)
        reach = fsum(abs(money) * most for _, money, most in terms)
        self.money_scale = coarsest_scale(amounts, MOST_MONEY_UNITS / max(reach, 1e3))
        units = whole(amounts * self.money_scale, up=True)
        self.cp.maximize(LinearExpr.weighted_sum([variable for variable, _, _ in terms], units.tolist()))

    def prove_bound(self, search: Search[Plan], bound: float) -> None:
        if self.complete:
            search.prove_bound(bound / self.money_scale)

    def open_for(self, slot: Slot, alloy: int) -> LinearExpr:
        """1 if the slot melts this alloy and is not a locked heat, else 0."""
        locks = [chosen for lock, chosen in slot.locks.items() if self.equipment.lock_alloy[lock] == alloy]
        return slot.melts[alloy] - LinearExpr.sum(locks) if locks else slot.melts[alloy]

    def sequences(self, values: Values) -> Sequences:
        return [
            [alloy for slot in row for alloy, melts in slot.melts.items() if values[melts.index]] for row in self.rows
        ]

    def hint_slots(self, heats: list[Heat], values: Values) -> list[tuple[Slot, Heat]] | None:
        """Write a plan's heats into `values`. Returns the open slots with their heats, or None if they do not fit."""
        placed = []
        for furnace, row in enumerate(self.rows):
            own = [heat for heat in heats if heat.furnace == self.problem.furnaces[furnace].id]
            alloys = [self.problem.alloys.index(heat.alloy) for heat in own]
            if len(own) > len(row) or any(alloy not in slot.melts for slot, alloy in zip(row, alloys, strict=False)):
                return None
            locks = self.problem.locks_of(own)
            for slot, heat, lock, before, alloy in zip(row, own, locks, [NONE, *alloys], alloys, strict=False):
                values[slot.melts[alloy].index] = 1
                if alloy in slot.economic and self.equipment.economic[before, alloy]:
                    values[slot.economic[alloy].index] = 1
                if lock is not None:
                    values[slot.locks[lock].index] = 1
                else:
                    placed.append((slot, heat))
        for slot, heat in placed:
            values[self.open_heats[slot.furnace, self.problem.alloys.index(heat.alloy)].index] += 1
        return placed

    def _useful_heats(self, furnace: int) -> int:
        """Some best plan has no more heats than this: one for each piece and lock, and washes before each."""
        equipment = self.equipment
        economy = equipment.economy[furnace] if equipment.economic.any() else 0.0
        if economy > equipment.heat_cost[furnace]:
            return int(equipment.max_heats[furnace])
        washes_help = equipment.forbidden.any() or 2 * economy > equipment.heat_cost[furnace]
        loads = int(self.items.quantity.sum()) + len(self._locks_of(furnace))
        return min(int(equipment.max_heats[furnace]), loads * (len(self.problem.alloys) if washes_help else 1))

    def _new_row(self, furnace: int, heats: int, given: Sequences | None) -> list[Slot]:
        row = []
        if given is not None:
            reactor = self.equipment.reactor[furnace]
            taken = sum(len(alloys) for other, alloys in enumerate(given) if self.equipment.reactor[other] == reactor)
            row = [Slot(furnace, {alloy: self.cp.new_int_var(1, 1, "")}) for alloy in given[furnace]]
            heats = min(heats, len(row) + int(self.equipment.reactor_heats[reactor]) - taken)
        alloys = np.flatnonzero(self.equipment.melts[furnace]).tolist()
        free = range(len(row), heats)
        return row + [Slot(furnace, {alloy: self.cp.new_bool_var("") for alloy in alloys}) for _ in free]

    def _melt_one_alloy_in_turn(self) -> None:
        for row in self.rows:
            for slot in row:
                self.cp.add(slot.used <= 1)
            for earlier, later in pairwise(row):
                self.cp.add(later.used <= earlier.used)

    def _share_each_reactor(self) -> None:
        for reactor, most in enumerate(self.equipment.reactor_heats.tolist()):
            heats = [slot.used for slot in self.slots if self.equipment.reactor[slot.furnace] == reactor]
            self.cp.add(LinearExpr.sum(heats) <= most)

    def _avoid_forbidden_pairs(self) -> None:
        forbidden = self.equipment.forbidden.tolist()
        for row, last_alloy in zip(self.rows, self.equipment.last_alloy.tolist(), strict=True):
            if row and last_alloy != NONE:
                self.cp.add(LinearExpr.sum(_among(row[0], forbidden[last_alloy])) <= 0)
            for earlier, later in pairwise(row):
                for alloy, melts in earlier.melts.items():
                    if barred := _among(later, forbidden[alloy]):
                        self.cp.add(LinearExpr.sum([melts, *barred]) <= 1)

    def _pay_for_heats(self) -> None:
        for slot in self.slots:
            for melts in slot.melts.values():
                self.earn(melts, -self.equipment.heat_cost[slot.furnace])

    def _earn_economies(self) -> None:
        economic_before = self.equipment.economic.T.tolist()
        for row, economy in zip(self.rows, self.equipment.economy.tolist(), strict=True):
            for earlier, later in pairwise(row if economy else []):
                for alloy, melts in later.melts.items():
                    if openers := _among(earlier, economic_before[alloy]):
                        earned = later.economic[alloy] = self.cp.new_bool_var("")
                        self.cp.add(earned <= melts)
                        self.cp.add(earned <= LinearExpr.sum(openers))
                        self.earn(earned, economy)

    def _keep_locked_heats(self) -> None:
        for furnace, row in enumerate(self.rows):
            places = []
            for lock in self._locks_of(furnace):
                able = {place: slot for place, slot in enumerate(row) if self.equipment.lock_alloy[lock] in slot.melts}
                for slot in able.values():
                    slot.locks[lock] = self.cp.new_bool_var("")
                chosen = [slot.locks[lock] for slot in able.values()]
                self.cp.add(LinearExpr.sum(chosen) == 1)
                places.append(LinearExpr.weighted_sum(chosen, list(able)))
                if not self._can_be_poured(lock):
                    self.cp.add(LinearExpr.sum(chosen) == 0)
            for earlier, later in pairwise(places):
                self.cp.add(earlier + 1 <= later)
            for slot in row:
                for alloy in sorted({int(self.equipment.lock_alloy[lock]) for lock in slot.locks}):
                    self.cp.add(self.open_for(slot, alloy) >= 0)

    def _count_open_heats(self) -> dict[tuple[int, int], IntVar]:
        """By furnace and alloy. A solver that branches on these need not try every order of the same heats."""
        counts = {}
        for furnace, row in enumerate(self.rows):
            for alloy in sorted({alloy for slot in row for alloy in slot.melts}):
                heats = [self.open_for(slot, alloy) for slot in row if alloy in slot.melts]
                counts[furnace, alloy] = self.cp.new_int_var(0, len(heats), "")
                self.cp.add(counts[furnace, alloy] == LinearExpr.sum(heats))
        return counts

    def heats_of(self, alloy: int) -> dict[int, IntVar]:
        """The number of this alloy's heats that are not locked, by furnace."""
        furnaces = (furnace for furnace in range(len(self.rows)) if (furnace, alloy) in self.open_heats)
        return {furnace: self.open_heats[furnace, alloy] for furnace in furnaces}

    def _can_be_poured(self, lock: int) -> bool:
        heat = self.problem.locked[lock]
        poured = [item for item in self.problem.items if heat.items.get(item.id)]
        load_kg = fsum(item.weight_kg * heat.items[item.id] for item in poured)
        capacity_kg = self.problem.furnaces[self.equipment.lock_furnace[lock]].capacity_kg
        return within(load_kg, capacity_kg) and all(item.alloy == heat.alloy for item in poured)

    def _locks_of(self, furnace: int) -> list[int]:
        return np.flatnonzero(self.equipment.lock_furnace == furnace).tolist()


def _among(slot: Slot, alloys: list[bool]) -> list[IntVar]:
    return [melts for alloy, melts in slot.melts.items() if alloys[alloy]]
