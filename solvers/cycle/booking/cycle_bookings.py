"""One cycle's heats and minutes, and the room that is left."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from solvers.core.base import slack
from solvers.cycle.booking.requests import HEATS, MOULD_STAGE, BookingRequest, Limit
from solvers.cycle.problem import Furnace, Item, Problem
from solvers.cycle.usage import heats_free

# Far beyond the checker's tolerance. Most places in a long book are full, which this shows without the exact sum.
PLAINLY_OVER = 1.001

# What one piece takes, by the index of each of a cycle's amounts that it takes any of, in rising order.
Needs = dict[int, float]


@dataclass(eq=False, slots=True)
class Charge:
    """A heat that is being filled. While it is empty, it is a wash heat."""

    furnace: Furnace
    alloy: str
    locked: bool = False
    kg: float = 0.0
    pieces: dict[BookingRequest, int] = field(default_factory=dict)

    @property
    def is_idle(self) -> bool:
        return not (self.pieces or self.locked)

    def room_for(self, request: BookingRequest, count: int) -> int:
        weight_kg, capacity_kg = request.item.weight_kg, self.furnace.capacity_kg
        if self.locked or self.kg + weight_kg > capacity_kg * PLAINLY_OVER + PLAINLY_OVER:
            return 0
        return fitting(count, weight_kg, capacity_kg, self.kg)


def fitting(count: int, size: float, limit: float, used: float = 0.0) -> int:
    """How many of `count` fit. Half of the checker's tolerance is left for the rounding of long sums."""
    free = limit + slack(limit) / 2 - used
    return count if size * count <= free or not size else max(0, int(free / size))


class CycleCapacity:
    """What a cycle has, as one list: each operation's minutes, each stage's shared minutes, and last the metal."""

    def __init__(self, equipment: Problem) -> None:
        self.equipment = equipment
        self.heats = {reactor.id: reactor.max_heats for reactor in equipment.reactors}
        limits = equipment.minute_limits()
        self.limits = [*(Limit("stage" if each.is_stage else "operation", each.name) for each in limits), HEATS]
        most_kg = sum(heats * furnace.capacity_kg for furnace, heats in heats_free(equipment.furnaces, self.heats))
        self.amounts: list[float] = [*(each.minutes for each in limits), most_kg]
        self.counted = {index for index, each in enumerate(equipment.operations) if each.stage == MOULD_STAGE}
        self._indices: dict[str, list[int]] = defaultdict(list)
        for index, limit in enumerate(limits):
            for name in limit.operations:
                self._indices[name].append(index)

    def needs(self, item: Item) -> Needs:
        needs: Needs = {len(self.amounts) - 1: item.weight_kg}
        for name, minutes in item.minutes.items():
            for index in self._indices.get(name, ()):
                needs[index] = needs.get(index, 0.0) + minutes
        return {index: need for index, need in sorted(needs.items()) if need}


class CycleBookings:
    """The heats booked in one cycle. A `margin` is the share of every capacity that only remakes may use."""

    def __init__(self, capacity: CycleCapacity) -> None:
        self.capacity = capacity
        self.used = [0.0] * len(capacity.amounts)
        # The part of `used` that remakes take.
        self.remade = [0.0] * len(capacity.amounts)
        self.rows: dict[str, list[Charge]] = {furnace.id: [] for furnace in capacity.equipment.furnaces}
        self.by_alloy: dict[str, list[Charge]] = defaultdict(list)
        self.heats: Counter[str] = Counter()
        self.heats_set_aside: dict[str, int] = {}
        # The limit and the alloys that last refused a piece, by which a full cycle is skipped quickly.
        self.tightest = 0
        self.unmelted: dict[tuple[str, float], tuple[float, Limit]] = {}

    def requests(self) -> list[BookingRequest]:
        return list({request: None for row in self.rows.values() for charge in row for request in charge.pieces})

    def affordable(self, needs: Needs, count: int, margin: float) -> int:
        """How many pieces the minutes and the metal allow. If not all, `tightest` is the amount that runs out."""
        share, amounts, used = 1 - margin, self.capacity.amounts, self.used
        for index, need in needs.items():
            if need * count + used[index] > amounts[index] * share:
                fits = fitting(count, need, self._limit(index, margin), used[index])
                if fits < count:
                    count, self.tightest = fits, index
        return count

    def is_out_of(self, needs: Needs, margin: float) -> bool:
        """Whether the amount that ran out last has no room for even one piece."""
        if not (need := needs.get(self.tightest)):
            return False
        return need + self.used[self.tightest] > self._limit(self.tightest, margin) * 1.000001 + 0.000001

    def _limit(self, index: int, margin: float) -> float:
        amount = self.capacity.amounts[index]
        free = amount - _whole(amount, margin) if index in self.capacity.counted else amount * (1 - margin)
        return min(amount, free + max(0.0, self.remade[index]))

    def with_free_heats(self, margin: float) -> list[Furnace]:
        capacity = self.capacity
        return [
            furnace
            for furnace in capacity.equipment.furnaces
            if self.heats[furnace.reactor] < capacity.heats[furnace.reactor] and self.free_heats(furnace, margin) > 0
        ]

    def free_heats(self, furnace: Furnace, margin: float) -> int:
        most = self.capacity.heats[furnace.reactor]
        kept = max(_whole(most, margin), self.heats_set_aside.get(furnace.reactor, 0))
        free = most - kept - self.heats[furnace.reactor]
        if furnace.max_heats is None:
            return free
        return min(free, furnace.max_heats - _whole(furnace.max_heats, margin) - len(self.rows[furnace.id]))

    def splice(self, furnace: Furnace, start: int, end: int, charges: list[Charge]) -> None:
        """Put these heats in the place of some of the furnace's empty ones."""
        row = self.rows[furnace.id]
        for charge in row[start:end]:
            self.by_alloy[charge.alloy].remove(charge)
        for charge in charges:
            self.by_alloy[charge.alloy].append(charge)
        self.heats[furnace.reactor] += len(charges) - (end - start)
        row[start:end] = charges
        self.unmelted.clear()

    def pour(self, charge: Charge, request: BookingRequest, needs: Needs, count: int) -> None:
        """A negative count takes pieces out."""
        charge.kg += request.item.weight_kg * count
        charge.pieces[request] = charge.pieces.get(request, 0) + count
        if not charge.pieces[request]:
            del charge.pieces[request]
        for amounts in (self.used, self.remade) if request.remake else (self.used,):
            for index, need in needs.items():
                amounts[index] += need * count
        if count < 0:
            self.unmelted.clear()


def _whole(count: float, margin: float) -> int:
    """Rounded down, or a plant with two heats would lose one to any margin. The margin on metal covers the rest."""
    return math.floor(count * margin + 1e-9)
