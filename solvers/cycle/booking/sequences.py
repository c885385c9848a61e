"""Each furnace's heats as one sequence through all cycles, kept free of forbidden pairs by wash heats."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from solvers.cycle.booking.cycle_bookings import Charge, CycleBookings, CycleCapacity, fitting
from solvers.cycle.booking.requests import HEATS, SEQUENCE, Limit
from solvers.cycle.booking.washing import Washing
from solvers.cycle.problem import Furnace, Item, Problem

# A furnace left on a richer alloy may need washing later, which counts for this much of a heat.
LATER_WASH = 0.3


class Opening(NamedTuple):
    """A place for a new heat, and the cycles of the washes that it needs before and after it. `cost` is in heats."""

    cost: float
    place: int
    furnace: Furnace
    wash_before: int | None = None
    wash_after: int | None = None


class FurnaceSequences:
    def __init__(self, equipment: Callable[[int], Problem]) -> None:
        """`equipment(cycle)` is a problem without items. Cycles differ only in their capacities."""
        self._equipment = equipment
        self.first = equipment(0)
        self.washing = Washing(self.first)
        self.cycles: list[CycleBookings] = []
        self._capacities: dict[int, CycleCapacity] = {}
        self._largest_kg = {
            reactor.id: max((f.capacity_kg for f in self.first.furnaces if f.reactor == reactor.id), default=0.0)
            for reactor in self.first.reactors
        }

    def bookings(self, cycle: int) -> CycleBookings:
        while len(self.cycles) <= cycle:
            equipment = self._equipment(len(self.cycles))
            if id(equipment) not in self._capacities:
                self._capacities[id(equipment)] = CycleCapacity(equipment)
            self.cycles.append(CycleBookings(self._capacities[id(equipment)]))
        return self.cycles[cycle]

    def between(self, first: int, end: int) -> Iterator[tuple[int, CycleBookings]]:
        """Each cycle from `first` to before `end`, with its bookings, which are created only when they are reached."""
        made = max(first, len(self.cycles))
        later = range(made, end)
        return chain(
            enumerate(self.cycles[first : max(first, end)], first), zip(later, map(self.bookings, later), strict=True)
        )

    def open_heat(self, cycle: int, item: Item, wanted_kg: float, margin: float) -> Charge | Limit:
        """Add a heat of the item's alloy where it melts the most of `wanted_kg` for the heats that it costs."""
        bookings = self.bookings(cycle)
        furnaces = [furnace for furnace in bookings.with_free_heats(margin) if self._can_pour(furnace, item)]
        openings = [opening for furnace in furnaces for opening in self._openings(cycle, furnace, item.alloy, margin)]
        if not openings:
            return SEQUENCE if furnaces else HEATS
        _cost, place, furnace, before, after = min(openings, key=lambda opening: self._rank(opening, wanted_kg))
        bookings.splice(furnace, place, place, [charge := Charge(furnace, item.alloy)])
        if after is not None:
            self._wash(after, furnace, place + 1 if after == cycle else 0)
        if before is not None:
            self._wash(before, furnace, place if before == cycle else len(self.cycles[before].rows[furnace.id]))
        return charge

    def _can_pour(self, furnace: Furnace, item: Item) -> bool:
        return item.alloy in self.washing.melts[furnace.id] and bool(fitting(1, item.weight_kg, furnace.capacity_kg))

    def append(self, cycle: int, charge: Charge) -> None:
        """Add a heat that was decided elsewhere. Only the checker will tell whether the cycle has room for it."""
        bookings, furnace = self.bookings(cycle), charge.furnace
        end = len(bookings.rows[furnace.id])
        bookings.splice(furnace, end, end, [charge])
        if self.washing.is_needed(self._alloy_before(cycle, furnace, end), charge.alloy):
            self._wash(cycle, furnace, end)

    def drop_idle_heats(self, cycle: int, furnace: Furnace) -> None:
        """Drop the empty heats that bridge no forbidden pair, here and in the nearest cycles that use the furnace."""
        self._drop_idle(cycle, furnace)
        for cycles in (reversed(range(cycle)), range(cycle + 1, len(self.cycles))):
            if (nearest := self._first_in_use(cycles, furnace)) is not None:
                self._drop_idle(nearest, furnace)

    def postpone_wash(self, cycle: int, furnace: Furnace, margin: float) -> None:
        """Move a wash that ends the cycle as close to the heat that needs it as there is room."""
        row = self.cycles[cycle].rows[furnace.id]
        if not (row and row[-1].is_idle):
            return
        needed_in = self._first_in_use(range(cycle + 1, len(self.cycles)), furnace) or cycle
        for later in range(needed_in, cycle, -1):
            if self.cycles[later].free_heats(furnace, margin) > 0:
                self.cycles[later].splice(furnace, 0, 0, [row[-1]])
                self.cycles[cycle].splice(furnace, len(row) - 1, len(row), [])
                return

    def _drop_idle(self, cycle: int, furnace: Furnace) -> None:
        bookings = self.cycles[cycle]
        row = bookings.rows[furnace.id]
        end = len(row)
        while end > 0:
            start = end
            while start > 0 and row[start - 1].is_idle:
                start -= 1
            if start < end:
                neighbours = self._alloy_before(cycle, furnace, start), self._alloy_from(cycle, furnace, end)
                if not self.washing.is_needed(*neighbours):
                    bookings.splice(furnace, start, end, [])
                elif end - start > 1:
                    bookings.splice(furnace, start, end, [Charge(furnace, self.washing.alloy)])
            end = start - 1

    def _wash(self, cycle: int, furnace: Furnace, place: int) -> None:
        self.cycles[cycle].splice(furnace, place, place, [Charge(furnace, self.washing.alloy)])

    def _first_in_use(self, cycles: Iterable[int], furnace: Furnace) -> int | None:
        return next((cycle for cycle in cycles if self.cycles[cycle].rows[furnace.id]), None)

    def _alloy_before(self, cycle: int, furnace: Furnace, place: int) -> str | None:
        if place:
            return self.cycles[cycle].rows[furnace.id][place - 1].alloy
        earlier = self._first_in_use(reversed(range(cycle)), furnace)
        return furnace.last_alloy if earlier is None else self.cycles[earlier].rows[furnace.id][-1].alloy

    def _alloy_from(self, cycle: int, furnace: Furnace, place: int) -> str | None:
        if place < len(row := self.cycles[cycle].rows[furnace.id]):
            return row[place].alloy
        later = self._first_in_use(range(cycle + 1, len(self.cycles)), furnace)
        return None if later is None else self.cycles[later].rows[furnace.id][0].alloy

    def _openings(self, cycle: int, furnace: Furnace, alloy: str, margin: float) -> Iterator[Opening]:
        """A wash that the cycle has no heat for goes into an earlier or a later one, if no other heat lies between."""
        bookings, washing = self.cycles[cycle], self.washing
        row, needs_wash_after = (
            [charge.alloy for charge in bookings.rows[furnace.id]],
            washing.needs_wash_after[furnace.id],
        )
        if alloy in row and not washing.is_needed(alloy, alloy):
            yield Opening(1.0, row.index(alloy), furnace)
            return
        alloys_around = [self._alloy_before(cycle, furnace, 0), *row, self._alloy_from(cycle, furnace, len(row))]
        spare = bookings.free_heats(furnace, margin) - 1
        for place, (before, after) in enumerate(pairwise(alloys_around)):
            wash_before = cycle if washing.is_needed(before, alloy) else None
            wash_after = cycle if washing.is_needed(alloy, after) else None
            washes = 2 - (wash_before, wash_after).count(None)
            here = washes
            if here > spare and wash_after is not None and place == len(row):
                wash_after = self._room_to_wash(range(cycle + 1, len(self.cycles)), furnace, margin, cycle)
                here -= wash_after != cycle
            if here > spare and wash_before is not None and place == 0:
                wash_before = self._room_to_wash(reversed(range(cycle)), furnace, margin, cycle)
                here -= wash_before != cycle
            if here <= spare:
                later = (
                    LATER_WASH
                    if after is None and alloy in needs_wash_after and before not in needs_wash_after
                    else 0.0
                )
                yield Opening(1 + washes + later, place, furnace, wash_before, wash_after)

    def _room_to_wash(self, cycles: Iterable[int], furnace: Furnace, margin: float, default: int) -> int:
        """The first of these cycles with a free heat, looking no further than the first that uses the furnace."""
        for cycle in cycles:
            if self.cycles[cycle].free_heats(furnace, margin) > 0:
                return cycle
            if self.cycles[cycle].rows[furnace.id]:
                break
        return default

    def _rank(self, opening: Opening, wanted_kg: float) -> tuple[float, ...]:
        """Between equals, the large furnaces are left for the moulds that only they can fill."""
        furnace = opening.furnace
        melted = min(furnace.capacity_kg, wanted_kg) / opening.cost
        return -melted, opening.cost, self._largest_kg[furnace.reactor], -furnace.capacity_kg
