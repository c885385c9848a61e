"""How much of a cycle each line takes, and how many cycles the whole book needs."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dss.core.choices import Capacities, Choices
from dss.core.mould_limits import PATTERN
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.columns import column
from dss.kinds.cycle.planning.timing import Window
from dss.kinds.demand import Demand
from solvers.cycle.arrays import Floats
from solvers.cycle.problem import Furnace
from solvers.cycle.usage import heats_free

MOST_CYCLES = 260
# A horizon has room for the book even if only this share of each cycle can be used, and some cycles to spare.
USABLE_SHARE = 0.7
SPARE_CYCLES = 3


class Workload:
    """A resource is an operation's minutes or, last, the metal that the furnaces can melt."""

    def __init__(
        self,
        equipment: JobbingEquipment,
        first: int,
        choices: Choices,
        lines: Sequence[Demand],
        windows: Sequence[Window],
    ) -> None:
        self.equipment = equipment
        self.usual = equipment.usual_capacities()
        tried = {first, *map(int, choices.later_capacities)}
        self.capacities = [
            equipment.capacities(cycle, choices.trial_for(cycle, first))
            if cycle in tried or equipment.differs(cycle)
            else self.usual
            for cycle in range(first, first + MOST_CYCLES)
        ]
        usual = self._supply(self.usual)
        self.supply = np.array([usual if each is self.usual else self._supply(each) for each in self.capacities])
        self.full = np.where(usual > 0, usual, self.supply.max(axis=0))
        self.needs = self.needs_of(lines)
        # By line: the share of a usual cycle that it takes of the resource that it needs most.
        self.loads: Floats = self.shares(self.needs).max(axis=1)
        largest_kg = np.array([equipment.largest_heat_kg[line.alloy] for line in lines], dtype=float)
        # By line: the moulds that its largest heat holds.
        self.per_heat: Floats = np.floor(np.maximum(1.0, largest_kg / np.maximum(column(lines, "mould_kg"), 1e-6)))
        self._sharing: dict[str, list[int]] = defaultdict(list)
        for index, line in enumerate(lines if equipment.mould_limits else ()):
            for name, moulds in equipment.limits_on(line.part).items():
                self._sharing[name] += [index] if moulds >= (1 if line.partial else line.moulds) else []
        self.cycles = max(self._cycles_needed(lines, windows), self._cycles_to_mould(lines, windows))

    def latest_starts(self, lines: Sequence[Demand], windows: Sequence[Window]) -> dict[int, int]:
        """By the index of each line that a pattern or its flasks limit: the cycle in which it must start to be on time.

        A pattern makes its lines one after another, and none in a cycle that has no heats.
        """
        starts, pouring = dict[int, int](), self._pouring_cycles()
        for name, indices in self._sharing.items():
            start = math.inf
            for index in sorted(indices, key=lambda index: -windows[index].due):
                end = bisect_right(pouring, windows[index].due)
                start = min(end, start if name.startswith(PATTERN) else end) - self._turns(lines[index], name)
                cycle = pouring[math.floor(start + 1e-9)] if start > 0 else 0
                starts[index] = min(cycle, starts.get(index, cycle))
        return starts

    def _cycles_to_mould(self, lines: Sequence[Demand], windows: Sequence[Window]) -> int:
        """The same queue as `_cycles_needed` works off, for each pattern and flask size."""
        last, pouring = 0.0, self._pouring_cycles()
        for name, indices in self._sharing.items():
            end = 0.0
            for index in sorted(indices, key=lambda index: max(windows[index].slack, windows[index].pattern_ready)):
                joins = bisect_left(pouring, max(windows[index].slack, windows[index].pattern_ready))
                end = max(end, joins) + self._turns(lines[index], name)
            last = max(last, end)
        turns = math.ceil(last) + SPARE_CYCLES
        return 0 if not (last and pouring) else pouring[min(turns, len(pouring)) - 1] + 1

    def _turns(self, line: Demand, limit: str) -> float:
        """The cycles for which a line has a pattern or flasks. One that may not be split may waste as much again."""
        share = line.moulds / self.equipment.mould_limits[limit]
        return share if line.partial else min(1.0, 2 * share)

    def _pouring_cycles(self) -> list[int]:
        return [cycle for cycle, kg in enumerate(self.supply[:, -1].tolist()) if kg > 0]

    def needs_of(self, lines: Sequence[Demand]) -> Floats:
        """By line and resource."""
        minutes = [line.minutes for line in lines]
        codes = [operation.code for operation in self.equipment.operations]
        by_mould = [*([each.get(code, 0.0) for each in minutes] for code in codes), column(lines, "mould_kg")]
        return np.ascontiguousarray((np.array(by_mould, dtype=float) * column(lines, "moulds")).T)

    def shares(self, amounts: Floats) -> Floats:
        return np.divide(amounts, self.full, out=np.zeros_like(amounts), where=self.full > 0)

    def _supply(self, capacities: Capacities) -> Floats:
        furnaces = [
            Furnace.model_construct(
                id=f.code, reactor=str(f.reactor), capacity_kg=f.usable_kg, max_heats=capacities.furnaces.get(f.code)
            )
            for f in self.equipment.furnaces
        ]
        metal_kg = sum(heats * furnace.capacity_kg for furnace, heats in heats_free(furnaces, capacities.reactors))
        return np.array(
            [*(capacities.operations[step.code] for step in self.equipment.operations), metal_kg], dtype=float
        )

    def _cycles_needed(self, lines: Sequence[Demand], windows: Sequence[Window]) -> int:
        """Work off a queue of the lines, each joining it in its due cycle, or when its pattern is ready."""
        joining, alloys = np.zeros((MOST_CYCLES, len(self.full))), [set[str]() for _ in range(MOST_CYCLES)]
        joins = np.maximum(column(windows, "slack"), column(windows, "pattern_ready")).clip(0, MOST_CYCLES - 1)
        cycles, heats = joins.astype(np.int64), np.zeros(MOST_CYCLES)
        np.add.at(joining, cycles, self.needs)
        for line, cycle in zip(lines, cycles.tolist(), strict=True):
            alloys[cycle].add(line.alloy)
        # A large mould may have a heat to itself, and each alloy may need a thin heat and a wash.
        np.add.at(heats, cycles, column(lines, "moulds") / self.per_heat)
        heats += [2 * len(each) for each in alloys]
        last = max((cycle for cycle, each in enumerate(alloys) if each), default=0)
        queue, queued_heats, spare = np.zeros(len(self.full)), 0.0, SPARE_CYCLES
        for cycle, supply in enumerate(self.supply):
            queue, queued_heats = queue + joining[cycle], queued_heats + heats[cycle]
            if supply[-1] > 0 and (supply > 0)[self.full > 0].all():
                queue = np.maximum(0.0, queue - USABLE_SHARE * supply) * (self.full > 0)
                largest = max(furnace.usable_kg for furnace in self.equipment.furnaces)
                queued_heats = max(0.0, queued_heats - USABLE_SHARE * supply[-1] / largest)
                spare -= cycle >= last and not (queue.any() or queued_heats)
            if spare < 0 or (cycle >= last and not self.supply[cycle:, -1].any()):
                return cycle + 1
        return MOST_CYCLES
