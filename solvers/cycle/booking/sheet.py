"""One cycle's heats and minutes, and the room that is left."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from solvers.core.base import slack
from solvers.cycle.booking.jobs import HEATS, Job, Limit
from solvers.cycle.problem import Furnace, Item, Problem

# Far beyond the checker's tolerance. Most places in a long book are full, and this tells so without the exact sum.
PLAINLY_OVER = 1.001


@dataclass(eq=False, slots=True)
class Load:
    """A heat that is being filled. While it is empty, it is a wash heat."""

    furnace: Furnace
    alloy: str
    locked: bool = False
    kg: float = 0.0
    pieces: dict[Job, int] = field(default_factory=dict)

    @property
    def is_idle(self) -> bool:
        return not (self.pieces or self.locked)

    def room_for(self, job: Job, count: int) -> int:
        weight_kg, capacity_kg = job.item.weight_kg, self.furnace.capacity_kg
        if self.locked or self.kg + weight_kg > capacity_kg * PLAINLY_OVER + PLAINLY_OVER:
            return 0
        return fitting(count, weight_kg, capacity_kg, self.kg)


def fitting(count: int, size: float, limit: float, used: float = 0.0) -> int:
    """How many of `count` fit. Half of the checker's tolerance is left for the rounding of long sums."""
    free = limit + slack(limit) / 2 - used
    return count if size * count <= free or not size else max(0, int(free / size))


class Capacity:
    """What a cycle has, as one list: each operation's minutes, each stage's shared minutes, and last the metal."""

    def __init__(self, equipment: Problem) -> None:
        self.equipment = equipment
        self.heats = {reactor.id: reactor.max_heats for reactor in equipment.reactors}
        self.limits = [Limit("operation", operation.id) for operation in equipment.operations]
        self.amounts = [operation.capacity_min + operation.exchange_min for operation in equipment.operations]
        self._shared: dict[str, list[str]] = defaultdict(list)
        shared_min: dict[str, float] = defaultdict(float)
        for operation in equipment.operations:
            if operation.exchange_min > 0:
                self._shared[operation.stage].append(operation.id)
                shared_min[operation.stage] += operation.capacity_min
        self.limits += [*(Limit("stage", stage) for stage in shared_min), HEATS]
        self.amounts += [*shared_min.values(), self._most_kg()]

    def needs(self, item: Item) -> list[float]:
        """What one piece takes of each amount."""
        own = [item.minutes.get(operation.id, 0.0) for operation in self.equipment.operations]
        shared = [sum([item.minutes.get(name, 0.0) for name in names]) for names in self._shared.values()]
        return [*own, *shared, item.weight_kg]

    def _most_kg(self) -> float:
        left, total = dict(self.heats), 0.0
        for furnace in sorted(self.equipment.furnaces, key=lambda furnace: -furnace.capacity_kg):
            heats = min(
                left[furnace.reactor], left[furnace.reactor] if furnace.max_heats is None else furnace.max_heats
            )
            left[furnace.reactor] -= heats
            total += heats * furnace.capacity_kg
        return total


class Sheet:
    """Where a method takes a `margin`, that share of every capacity is to stay free, or go to remakes."""

    def __init__(self, capacity: Capacity) -> None:
        self.capacity = capacity
        self.used = [0.0] * len(capacity.amounts)
        # The part of `used` that remakes take.
        self.remade = [0.0] * len(capacity.amounts)
        self.rows: dict[str, list[Load]] = {furnace.id: [] for furnace in capacity.equipment.furnaces}
        self.by_alloy: dict[str, list[Load]] = defaultdict(list)
        self.heats: Counter[str] = Counter()
        self.heats_set_aside: dict[str, int] = {}
        # The last refusals. They spare a long book most of its visits to cycles that are full.
        self.tightest = 0
        self.unmelted: dict[tuple[str, float], tuple[float, Limit]] = {}

    def jobs(self) -> list[Job]:
        return list({job: None for row in self.rows.values() for load in row for job in load.pieces})

    def affordable(self, needs: list[float], count: int, margin: float) -> int:
        """How many pieces the minutes and the metal allow. If not all, `tightest` is the amount that runs out."""
        share, amounts, used = 1 - margin, self.capacity.amounts, self.used
        for index, need in enumerate(needs):
            if need and need * count + used[index] > amounts[index] * share:
                fits = fitting(count, need, self._limit(index, margin), used[index])
                if fits < count:
                    count, self.tightest = fits, index
        return count

    def is_out_of(self, needs: list[float], margin: float) -> bool:
        """Whether the amount that ran out last has no room for even one piece."""
        need, limit = needs[self.tightest], self._limit(self.tightest, margin)
        return need > 0 and need + self.used[self.tightest] > limit * 1.000001 + 0.000001

    def _limit(self, index: int, margin: float) -> float:
        amount = self.capacity.amounts[index]
        return min(amount, amount * (1 - margin) + max(0.0, self.remade[index]))

    def with_free_heats(self, margin: float) -> list[Furnace]:
        capacity = self.capacity
        return [
            furnace
            for furnace in capacity.equipment.furnaces
            if self.heats[furnace.reactor] < capacity.heats[furnace.reactor] and self.free_heats(furnace, margin) > 0
        ]

    def free_heats(self, furnace: Furnace, margin: float) -> int:
        most = self.capacity.heats[furnace.reactor]
        kept = max(_whole_heats(most, margin), self.heats_set_aside.get(furnace.reactor, 0))
        free = most - kept - self.heats[furnace.reactor]
        if furnace.max_heats is None:
            return free
        return min(free, furnace.max_heats - _whole_heats(furnace.max_heats, margin) - len(self.rows[furnace.id]))

    def splice(self, furnace: Furnace, start: int, end: int, loads: list[Load]) -> None:
        """Put these heats in the place of some of the furnace's empty ones."""
        row = self.rows[furnace.id]
        for load in row[start:end]:
            self.by_alloy[load.alloy].remove(load)
        for load in loads:
            self.by_alloy[load.alloy].append(load)
        self.heats[furnace.reactor] += len(loads) - (end - start)
        row[start:end] = loads
        self.unmelted.clear()

    def pour(self, load: Load, job: Job, needs: list[float], count: int) -> None:
        """A negative count takes pieces out."""
        load.kg += job.item.weight_kg * count
        load.pieces[job] = load.pieces.get(job, 0) + count
        if not load.pieces[job]:
            del load.pieces[job]
        self.used = [used + need * count for used, need in zip(self.used, needs, strict=True)]
        if job.remake:
            self.remade = [remade + need * count for remade, need in zip(self.remade, needs, strict=True)]
        if count < 0:
            self.unmelted.clear()


def _whole_heats(heats: int, margin: float) -> int:
    """Rounded down, or a plant with two heats would lose one to any margin. The margin on metal covers the rest."""
    return math.floor(heats * margin + 1e-9)
