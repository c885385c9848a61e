"""The orders still to come: how much work to expect, and what leaving room for it is worth."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dss.kinds.cycle.planning.lookahead.workload import Workload
from dss.kinds.cycle.planning.timing import Timing, Window
from dss.kinds.demand import Demand, ordered_after
from dss.models import Release
from orders.models import Operation, Plant

# Orders are counted over this many past days, and expected over this many to come, as long as they are due by then.
PAST_DAYS, COMING_DAYS = 56, 98
# A new order is due at once, within this many days, or anywhere between.
LONGEST_LEAD_DAYS = 42
# With no past to go by, the book is taken to be this many days' orders. That guess weighs as much as so many days.
BOOK_DAYS, GUESS_DAYS = 21, 14
# Each step: a multiple of the work expected, and the share of its lateness that work pays for taking the room of that.
ROOM_STEPS = ((1.15, 0.25), (1.0, 0.45))
# The work that arrives over several cycles strays from its mean by about this times the root of that mean.
SPREAD = 0.2
# Work that piles up in a shutdown cannot be evened out over other cycles, so it is given this much more room.
WAITING_MARGIN = 1.6
# Later orders fill at most this share of the room left in a heat.
SPARE_SHARE = 0.97


@dataclass(frozen=True)
class Arrivals:
    """The lines, at their full quantities, that were ordered while the last so many cycles were planned.

    `latest` of them came since the last release.
    """

    lines: Sequence[Demand] = ()
    cycles: int = 0
    latest: int = 0

    @classmethod
    def of(cls, plant: Plant, operations: list[Operation], cycle: int, book: Sequence[Demand]) -> "Arrivals":
        """Finds the new lines by each release's `newest_line`, as the day on which a line was entered is unreliable."""
        recent = Release.objects.filter(plant=plant, cycle__gte=cycle - max(1, PAST_DAYS // plant.period_days))
        noted = recent.standing().filter(cycle__lt=cycle, facts__has_key="newest_line").order_by("cycle")
        if not (marks := list(noted.values_list("cycle", "facts__newest_line"))):
            return cls()
        lines = ordered_after(plant, operations, marks[0][1], book)
        return cls(lines, cycle - marks[0][0], sum(line.id > marks[-1][1] for line in lines))

    @property
    def pace(self) -> float:
        """A factor for the expected work: 1, or less if far fewer lines than usual came since the last release."""
        usual = len(self.lines) / self.cycles if self.cycles else 0.0
        return min(1.0, (3 * self.latest + 3) / max(1e-9, usual))


class ComingOrders:
    """`rate` is the work expected to arrive in each cycle, as a share of a usual cycle."""

    def __init__(
        self, timing: Timing, workload: Workload, lines: Sequence[Demand], windows: Sequence[Window], arrivals: Arrivals
    ) -> None:
        self.period_days, equipment = timing.period_days, workload.equipment
        coming = max(2, math.ceil(COMING_DAYS / self.period_days))
        due = np.array([max(0, window.due) for window in windows], dtype=np.int64)
        by_cycle = np.zeros((coming, len(workload.full)))
        np.add.at(by_cycle, due[due < coming], workload.needs[due < coming])
        # A book of level call-offs is long, but is no sign of more orders than its nearest cycles show.
        guess = np.minimum(by_cycle.sum(axis=0) * self.period_days / BOOK_DAYS, 1.2 * by_cycle[:3].max(axis=0))
        soon = {day for day in {line.due for line in arrivals.lines} if timing.last_by(day) < coming}
        seen = [
            line
            for line in arrivals.lines
            if line.due in soon and timing.obstacle(line) != "absurd" and not line.is_absurd
        ]
        weight = GUESS_DAYS / self.period_days
        needs = arrivals.pace * (workload.needs_of(seen).sum(axis=0) + weight * guess) / (arrivals.cycles + weight)
        self.rate = float(workload.shares(needs).max())
        supply = workload.shares(workload.supply[: max(coming, workload.cycles)])[:, workload.full > 0].min(
            axis=1, initial=9.0
        )
        self._free = [self._free_loads(self.rate * multiple, supply, coming) for multiple, _ in ROOM_STEPS]
        mix: dict[str, float] = defaultdict(float)
        for line in (*seen, *(line for line, cycle in zip(lines, due.tolist(), strict=True) if cycle < coming)):
            mix[line.alloy] += line.mould_kg * line.moulds
        total_kg, smallest_kg = sum(mix.values()), min(furnace.usable_kg for furnace in equipment.furnaces)
        # By alloy: how many times over each cycle's new orders would fill the smallest furnace.
        self._fills = {
            alloy: needs[-1] * kg / total_kg / smallest_kg
            for alloy, kg in sorted(mix.items())
            if kg and smallest_kg and alloy != equipment.wash_alloy
        }

    def room(self, ahead: int) -> list[tuple[float, float]]:
        """For the cycle so many ahead: each load above which new orders lose room, and its share of lateness."""
        return [(float(free[ahead]), share) for free, (_, share) in zip(self._free, ROOM_STEPS, strict=True)]

    def spare_shares(self, ahead: int) -> dict[str, float]:
        """By alloy: the share of a heat's unfilled room that new orders will fill. In the next cycle it is lost."""
        return {alloy: SPARE_SHARE * (1 - math.exp(-ahead * fills)) for alloy, fills in self._fills.items()}

    def _free_loads(self, rate: float, supply: np.ndarray, coming: int) -> np.ndarray:
        """By cycle, the load that leaves room for the new work due in it, and for what other cycles cannot take."""
        due_share = np.minimum(1.0, np.arange(len(supply)) * self.period_days / LONGEST_LEAD_DAYS)
        wanted, short_for = rate * due_share, 0
        wanted += np.diff(SPREAD * np.sqrt(np.cumsum(wanted)), prepend=0.0)
        # Work that arrives while the plant is short of capacity cannot be made beforehand, so it waits.
        for ahead in range(1, len(supply) - 1):
            short_for = short_for + 1 if supply[ahead] < rate / 2 else 0
            waiting = wanted[ahead] - rate * (due_share[ahead] - due_share[short_for]) - supply[ahead]
            if short_for and waiting > 0:
                wanted[ahead : ahead + 2] += (-waiting, WAITING_MARGIN * waiting)
        for ahead in reversed(range(2, coming)):
            wanted[ahead - 1] += max(0.0, wanted[ahead] - supply[ahead])
        return np.clip(1 - wanted / np.where(supply > 0, supply, np.inf), 0.0, 1.0)
