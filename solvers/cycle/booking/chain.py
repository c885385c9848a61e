"""Each furnace's heats as one chain through all cycles, which no change is allowed to break."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from solvers.cycle.booking.jobs import HEATS, SEQUENCE, Limit
from solvers.cycle.booking.sheet import Capacity, Load, Sheet, fitting
from solvers.cycle.booking.washing import Washing
from solvers.cycle.problem import Furnace, Item, Problem

# A furnace left on a richer alloy may need washing later, which counts for this much of a heat.
LATER_WASH = 0.3


class Opening(NamedTuple):
    """A place for a new heat, with the washes that it needs on either side. `cost` is in heats."""

    cost: float
    place: int
    alloys: tuple[str, ...]
    furnace: Furnace


class Chain:
    def __init__(self, equipment: Callable[[int], Problem]) -> None:
        """`equipment(cycle)` is a problem without items. Cycles differ only in their capacities."""
        self._equipment = equipment
        self.first = equipment(0)
        self.washing = Washing(self.first)
        self.sheets: list[Sheet] = []
        self._capacities: dict[int, Capacity] = {}
        self._largest_kg = {
            reactor.id: max((f.capacity_kg for f in self.first.furnaces if f.reactor == reactor.id), default=0.0)
            for reactor in self.first.reactors
        }

    def sheet(self, cycle: int) -> Sheet:
        while len(self.sheets) <= cycle:
            equipment = self._equipment(len(self.sheets))
            if id(equipment) not in self._capacities:
                self._capacities[id(equipment)] = Capacity(equipment)
            self.sheets.append(Sheet(self._capacities[id(equipment)]))
        return self.sheets[cycle]

    def between(self, first: int, end: int) -> Iterator[tuple[int, Sheet]]:
        """Each cycle from `first` to before `end`, with its sheet. New sheets are made only as they are reached."""
        made = max(first, len(self.sheets))
        later = range(made, end)
        return chain(
            enumerate(self.sheets[first : max(first, end)], first), zip(later, map(self.sheet, later), strict=True)
        )

    def open_heat(self, cycle: int, item: Item, wanted_kg: float, margin: float) -> Load | Limit:
        """Add a heat of the item's alloy where it melts the most of `wanted_kg` for the heats that it costs."""
        sheet = self.sheet(cycle)
        furnaces = [furnace for furnace in sheet.with_free_heats(margin) if self._can_pour(furnace, item)]
        openings = [
            opening
            for furnace in furnaces
            for opening in self._openings(cycle, furnace, item.alloy)
            if len(opening.alloys) <= sheet.free_heats(furnace, margin)
        ]
        if not openings:
            return SEQUENCE if furnaces else HEATS
        best = min(openings, key=lambda opening: self._rank(opening, wanted_kg))
        loads = [Load(best.furnace, alloy) for alloy in best.alloys]
        sheet.splice(best.furnace, best.place, best.place, loads)
        return loads[best.alloys.index(item.alloy)]

    def furnaces_for(self, item: Item) -> list[Furnace]:
        return [furnace for furnace in self.first.furnaces if self._can_pour(furnace, item)]

    def _can_pour(self, furnace: Furnace, item: Item) -> bool:
        return item.alloy in self.washing.melts[furnace.id] and bool(fitting(1, item.weight_kg, furnace.capacity_kg))

    def append(self, cycle: int, load: Load) -> None:
        """Add a heat that was decided elsewhere. Only the checker will tell whether the cycle has room for it."""
        sheet, furnace = self.sheet(cycle), load.furnace
        end = len(sheet.rows[furnace.id])
        washes = self.washing.between(furnace.id, self.alloy_before(cycle, furnace, end), load.alloy) or ()
        sheet.splice(furnace, end, end, [*(Load(furnace, alloy) for alloy in washes), load])

    def drop_idle_heats(self, cycle: int, furnace: Furnace) -> None:
        """Cut each run of empty heats down to the washes that its neighbours need."""
        sheet = self.sheets[cycle]
        row = sheet.rows[furnace.id]
        end = len(row)
        while end > 0:
            start = end
            while start > 0 and not (row[start - 1].pieces or row[start - 1].locked):
                start -= 1
            if start < end:
                neighbours = self.alloy_before(cycle, furnace, start), self._alloy_from(cycle, furnace, end)
                washes = self.washing.between(furnace.id, *neighbours)
                if washes is not None and len(washes) < end - start:
                    sheet.splice(furnace, start, end, [Load(furnace, alloy) for alloy in washes])
            end = start - 1

    def alloy_before(self, cycle: int, furnace: Furnace, place: int = 0) -> str | None:
        if place:
            return self.sheets[cycle].rows[furnace.id][place - 1].alloy
        rows = (self.sheets[earlier].rows[furnace.id] for earlier in reversed(range(cycle)))
        return next((row[-1].alloy for row in rows if row), furnace.last_alloy)

    def _alloy_from(self, cycle: int, furnace: Furnace, place: int) -> str | None:
        if place < len(row := self.sheets[cycle].rows[furnace.id]):
            return row[place].alloy
        rows = (sheet.rows[furnace.id] for sheet in self.sheets[cycle + 1 :])
        return next((row[0].alloy for row in rows if row), None)

    def _openings(self, cycle: int, furnace: Furnace, alloy: str) -> Iterator[Opening]:
        row = [load.alloy for load in self.sheets[cycle].rows[furnace.id]]
        if alloy in row and self.washing.between(furnace.id, alloy, alloy) == ():
            yield Opening(1.0, row.index(alloy), (alloy,), furnace)
            return
        alloys_around = [self.alloy_before(cycle, furnace), *row, self._alloy_from(cycle, furnace, len(row))]
        for place in range(len(row) + 1):
            before, after = alloys_around[place], alloys_around[place + 1]
            lead_in = self.washing.between(furnace.id, before, alloy)
            lead_out = self.washing.between(furnace.id, alloy, after)
            if lead_in is not None and lead_out is not None:
                alloys = (*lead_in, alloy, *lead_out)
                soiling = self.washing.most_after(furnace.id, alloy) - self.washing.most_after(furnace.id, before)
                later = LATER_WASH * min(3, max(0, soiling)) if after is None else 0.0
                yield Opening(len(alloys) + later, place, alloys, furnace)

    def _rank(self, opening: Opening, wanted_kg: float) -> tuple[float, ...]:
        """Between equals, the large furnaces are left for the moulds that only they can fill."""
        furnace = opening.furnace
        melted = min(furnace.capacity_kg, wanted_kg) / opening.cost
        return -melted, opening.cost, self._largest_kg[furnace.reactor], -furnace.capacity_kg
