"""Builds a plan one cycle after another, in plain Python: from heats that are given, and by the due-date rule."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from solvers.cycle.arrays import NONE, Floats, tolerant
from solvers.cycle.plan import Heat
from solvers.lookahead.plan import CycleHeats, Plan
from solvers.lookahead.problem import Problem
from solvers.lookahead.tables import tables_of

# Under the due-date rule, a heat that is less full than this waits until its most urgent item is due.
LEAST_FILL = 0.6
# A furnace that must first be washed counts as this share of its size, when the work due soon overfills the cycle.
WORTH_AFTER_WASH = 0.6


@dataclass
class Charge:
    """A heat's furnace, alloy and pieces by item."""

    furnace: int
    alloy: int
    pieces: Counter[int] = field(default_factory=Counter)
    locked: bool = False


class PlanBuilder:
    """Call `start` for each cycle in order, and add its heats. Only pins and locks can be left unmet."""

    def __init__(self, problem: Problem) -> None:
        self.problem, (self.equipment, self.table) = problem, tables_of(problem)
        self.cycles: list[list[Charge]] = []
        self.left: list[int] = self.table.quantity.tolist()
        # Of the pieces left, those that heats given for later cycles will pour.
        self.reserved: Counter[int] = Counter()
        self._last_alloy: list[int] = self.equipment.last_alloy.tolist()
        self._capacity_kg: list[float] = tolerant(self.equipment.capacity_kg).tolist()
        self._weight_kg: list[float] = self.table.weight_kg.tolist()
        self._alloy_of: list[int] = self.table.alloy.tolist()
        self._first: list[int] = self.table.first.tolist()
        self._item = {item.id: index for index, item in enumerate(problem.items)}
        self._alloy = {alloy: index for index, alloy in enumerate(problem.alloys)}
        self._furnace = {furnace.id: index for index, furnace in enumerate(problem.furnaces)}

    @cached_property
    def _needs(self) -> list[list[tuple[int, float]]]:
        cells = list(zip(self.table.needs.column.tolist(), self.table.needs.amount.tolist(), strict=True))
        return [cells[start:end] for start, end in pairwise(self.table.needs.starts.tolist())]

    def start(self) -> None:
        self.cycle = len(self.cycles)
        self.cycles.append([])
        self._furnace_heats: list[int] = self.equipment.furnace_heats[self.cycle].tolist()
        self._reactor_heats: list[int] = self.equipment.reactor_heats[self.cycle].tolist()
        self._free: list[float] = tolerant(self.equipment.limits[self.cycle]).tolist()

    def read(self, heats: Iterable[Heat]) -> list[Charge]:
        """The heats as charges, without the furnaces, alloys and items that the problem does not have or allow."""
        charges = []
        for heat in heats:
            furnace, alloy = self._furnace.get(heat.furnace), self._alloy.get(heat.alloy)
            if furnace is not None and alloy is not None and self.equipment.melts[furnace, alloy]:
                pieces = {
                    item: count
                    for name, count in heat.items.items()
                    if count and (item := self._item.get(name)) is not None and self._alloy_of[item] == alloy
                }
                if pieces or not any(heat.items.values()):
                    charges.append(Charge(furnace, alloy, Counter(pieces)))
        return charges

    def repeat(self, given: list[Charge]) -> None:
        """Add these heats in their order, with as much of each as still fits. The first cycle also gets the locks."""
        locks = self.read(self.problem.locked) if self.cycle == 0 else []
        if not locks and self._all_fit(given):
            self._repeat_whole(given)
            return
        for lock in locks:
            lock.locked = True
            self._count_heats(lock.furnace, 1)
            for item, count in lock.pieces.items():
                self._use(item, count)
        for charge in _merged(given, locks):
            if charge.locked:
                self._count_heats(charge.furnace, -1)
                self._add(charge)
            elif self._can_melt(charge.furnace, charge.alloy):
                wanted = {item: count for item, count in charge.pieces.items() if self._first[item] <= self.cycle}
                kept = self._fill(charge.furnace, charge.alloy, wanted)
                if kept.pieces or not charge.pieces:
                    self._add(kept)
        self._drop_unfinished()

    def top_up(self, names: Collection[str]) -> None:
        """Put these items into whatever room this cycle's unlocked heats have."""
        items = [item for item in self._waiting() if self.problem.items[item].id in names]
        for charge in self.cycles[-1]:
            if charge.pieces and not charge.locked:
                self._pour(charge, self._open_pieces(item for item in items if self.table.alloy[item] == charge.alloy))
        self._drop_unfinished()

    def follow_due_dates(self) -> None:
        """Melt the most urgent item's alloy, and fill the heat by due date, until no heat or minute is left."""
        waiting, by_alloy = self._waiting(), defaultdict(list)
        for item in waiting:
            by_alloy[self.table.alloy[item]].append(item)
        for charge in self.cycles[-1]:
            if charge.pieces and not charge.locked:
                self._pour(charge, self._open_pieces(by_alloy[charge.alloy]))
        soon = (item for item in waiting if self.problem.items[item].due <= self.cycle + 1)
        thin_alloys, is_overloaded = (
            set(),
            sum(self._weight_kg[item] * self._open(item) for item in soon) > self._free[-1],
        )
        for item in waiting:
            alloy = int(self.table.alloy[item])
            while any(self._reactor_heats) and alloy not in thin_alloys and self._fitting(item, self._open(item)):
                wanted = self._open_pieces([item, *by_alloy[alloy]])
                if (furnace := self._choose_furnace(item, wanted, is_overloaded)) is None:
                    self._wash_for(item)
                    break
                charge = self._fill(furnace, alloy, wanted)
                if self._kg(charge) < LEAST_FILL * self.equipment.capacity_kg[furnace] and not self._is_due(item):
                    self._empty(charge, list(charge.pieces))
                    thin_alloys.add(alloy)
                else:
                    self._add(charge)
        self._drop_unfinished()

    def plan(self) -> Plan:
        return plan_of(self.problem, self.cycles)

    def _all_fit(self, charges: list[Charge]) -> bool:
        """Whether all of their pieces are left, may be poured now, and fit their furnaces and the cycle's minutes."""
        wanted: dict[int, int] = {}
        for charge in charges:
            for item, count in charge.pieces.items():
                wanted[item] = wanted.get(item, 0) + count
        return (
            all(count <= self.left[item] and self._first[item] <= self.cycle for item, count in wanted.items())
            and all(self._kg(charge) <= self._capacity_kg[charge.furnace] for charge in charges)
            and bool((self._needs_of(charges) <= self._free).all())
        )

    def _repeat_whole(self, given: list[Charge]) -> None:
        """The same as piece by piece, where `_all_fit`, and several times quicker."""
        for charge in given:
            if self._can_melt(charge.furnace, charge.alloy):
                self._add(Charge(charge.furnace, charge.alloy, charge.pieces.copy()))
                for item, count in charge.pieces.items():
                    self.left[item] -= count
        self._free = (self._free - self._needs_of(self.cycles[-1])).tolist()
        self._drop_unfinished()

    def _needs_of(self, charges: list[Charge]) -> Floats:
        needs, counts = self.table.needs, np.array([count for each in charges for count in each.pieces.values()])
        place, entry = needs.entries_of(np.array([item for each in charges for item in each.pieces], dtype=np.int64))
        return np.bincount(needs.column[entry], needs.amount[entry] * counts[place], needs.width).astype(float)

    def _waiting(self) -> list[int]:
        """The items that this cycle may pour, most urgent first."""
        items = self.problem.items
        ready = (item for item, first in enumerate(self._first) if first <= self.cycle and self._open(item))
        return sorted(ready, key=lambda item: (items[item].pin != "in", items[item].due))

    def _is_due(self, item: int) -> bool:
        """Whether it is pinned in, or no later cycle up to its due cycle has any heat."""
        record, later = self.problem.items[item], self.equipment.furnace_heats[self.cycle + 1 :]
        return record.pin == "in" or not later[: max(0, record.due - self.cycle)].any()

    def _open(self, item: int) -> int:
        return max(0, self.left[item] - self.reserved[item])

    def _open_pieces(self, items: Iterable[int]) -> dict[int, int]:
        return {item: count for item in items if (count := self._open(item))}

    def _fitting(self, item: int, most: int) -> int:
        """How many of so many pieces the cycle's minutes allow. An all-or-none item needs them for all that is left."""
        fitting = self.left[item]
        for limit, need in self._needs[item]:
            if need * fitting > self._free[limit]:
                fitting = max(0, int(self._free[limit] / need))
        return 0 if fitting < self.left[item] and self.problem.items[item].all_or_none else min(most, fitting)

    def _choose_furnace(self, item: int, wanted: dict[int, int], is_overloaded: bool) -> int | None:
        """The smallest that holds all that is wanted, or else the largest. A large furnace is washed while a much
        smaller one is clean only if the cycle `is_overloaded`."""
        sizes, alloy = self.equipment.capacity_kg, int(self.table.alloy[item])
        wanted_kg = sum(self._weight_kg[each] * count for each, count in wanted.items())
        after_wash = WORTH_AFTER_WASH if is_overloaded else 1e-6
        return min(
            (furnace for furnace in self._furnaces_for(item) if self._can_melt(furnace, alloy)),
            key=lambda f: (-min(sizes[f], wanted_kg) * (after_wash if self._needs_wash(f, alloy) else 1), sizes[f]),
            default=None,
        )

    def _furnaces_for(self, item: int) -> list[int]:
        melts, weight_kg = self.equipment.melts[:, self.table.alloy[item]], self._weight_kg[item]
        return [f for f, kg in enumerate(self._capacity_kg) if melts[f] and weight_kg <= kg]

    def _wash_for(self, item: int) -> None:
        """A furnace with one heat left is washed with it, so that the next cycle can melt the item's alloy."""
        furnaces, alloy = self._furnaces_for(item), int(self.table.alloy[item])
        if all(self._needs_wash(furnace, alloy) for furnace in furnaces):
            for furnace in [each for each in furnaces if self._heats_left(each)][:1]:
                self._add(Charge(furnace, self.equipment.wash_alloy))

    def _needs_wash(self, furnace: int, alloy: int) -> bool:
        last = self._last_alloy[furnace]
        return last != NONE and bool(self.equipment.forbidden[last, alloy])

    def _heats_left(self, furnace: int) -> int:
        return max(0, min(self._furnace_heats[furnace], self._reactor_heats[self.equipment.reactor[furnace]]))

    def _can_melt(self, furnace: int, alloy: int) -> bool:
        return self._heats_left(furnace) > self._needs_wash(furnace, alloy)

    def _count_heats(self, furnace: int, heats: int) -> None:
        self._furnace_heats[furnace] -= heats
        self._reactor_heats[self.equipment.reactor[furnace]] -= heats

    def _add(self, charge: Charge) -> None:
        if self._needs_wash(charge.furnace, charge.alloy):
            self._add(Charge(charge.furnace, self.equipment.wash_alloy))
        self._count_heats(charge.furnace, 1)
        self._last_alloy[charge.furnace] = charge.alloy
        self.cycles[-1].append(charge)

    def _fill(self, furnace: int, alloy: int, wanted: dict[int, int]) -> Charge:
        charge = Charge(furnace, alloy)
        self._pour(charge, wanted)
        return charge

    def _pour(self, charge: Charge, wanted: dict[int, int]) -> None:
        room_kg = self._capacity_kg[charge.furnace] - self._kg(charge)
        for item, most in wanted.items():
            weight_kg = self._weight_kg[item]
            if weight_kg <= room_kg and (count := self._fitting(item, most)):
                count = count if weight_kg * count <= room_kg else int(room_kg / weight_kg)
                charge.pieces[item] += count
                room_kg -= weight_kg * count
                self._use(item, count)

    def _kg(self, charge: Charge) -> float:
        return sum(self._weight_kg[item] * count for item, count in charge.pieces.items())

    def _use(self, item: int, count: int) -> None:
        self.left[item] -= count
        for limit, need in self._needs[item]:
            self._free[limit] -= need * count

    def _empty(self, charge: Charge, items: list[int]) -> None:
        for item in items:
            self._use(item, -charge.pieces.pop(item))

    def _drop_unfinished(self) -> None:
        """Take the all-or-none items that this cycle began, but could not finish, out of it again."""
        for charge in self.cycles[-1]:
            if not charge.locked:
                self._empty(charge, [i for i in charge.pieces if self.left[i] and self.problem.items[i].all_or_none])


def plan_of(problem: Problem, cycles: list[list[Charge]]) -> Plan:
    """Each cycle's heats are listed furnace by furnace."""

    def heat(charge: Charge) -> Heat:
        pieces = {problem.items[item].id: count for item, count in sorted(charge.pieces.items())}
        return Heat(furnace=problem.furnaces[charge.furnace].id, alloy=problem.alloys[charge.alloy], items=pieces)

    return Plan(
        cycles=[
            CycleHeats(id=cycle.id, heats=[heat(charge) for charge in sorted(charges, key=lambda each: each.furnace)])
            for cycle, charges in zip(problem.cycles, cycles, strict=False)
            if charges
        ]
    )


def _merged(given: list[Charge], locks: list[Charge]) -> list[Charge]:
    """The given heats with each lock in the place of its equal, and the locks that have none after them."""
    merged, waiting = [], list(locks)
    for charge in given:
        lock = next((each for each in waiting if each.furnace == charge.furnace), None)
        if lock is not None and (lock.alloy, lock.pieces) == (charge.alloy, charge.pieces):
            waiting.remove(lock)
            charge = lock
        merged.append(charge)
    return merged + waiting
