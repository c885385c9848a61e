"""Booking lines into periods in order of date, without search, so that a quote is quick and the same each time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from dss.kinds.demand import Demand
from dss.kinds.rolling.base.capacity_calendar import CapacityCalendar
from dss.kinds.rolling.base.equipment import Equipment
from dss.kinds.rolling.base.items import StockItem, due_day, group_into_items
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.periods import due_period
from dss.kinds.stock import StockKey

DAYS_AHEAD = 364


@dataclass(frozen=True)
class QueuedLine:
    """A line with the `first` period in which work on it may start, and the period in which it is `due`."""

    line: Demand
    item: StockItem
    first: int
    due: int


@dataclass(frozen=True)
class BookedPeriods:
    start: int
    finish: int
    from_stock: bool


class Booker:
    """Books lines into the year of periods that starts with `cycle`."""

    def __init__(
        self, kind: RollingKind, equipment: Equipment, cycle: int, stock: Mapping[StockKey, int], share: float = 1.0
    ) -> None:
        self.kind, self.equipment, self.stock, self.share = kind, equipment, stock, share
        self.cycles = range(cycle, cycle + -(-DAYS_AHEAD // equipment.plant.period_days))
        self.periods, self.last_day = equipment.periods(self.cycles), equipment.calendar.delivery(self.cycles[-1])

    def empty_calendar(self) -> CapacityCalendar:
        return self.kind.calendar(self.equipment, self.periods, self.share)

    def queue(self, lines: Iterable[Demand]) -> list[QueuedLine]:
        """The lines in order of date. On one date, those that fit the fewest machines choose first."""
        items = group_into_items(lines, self.equipment.own_alloys, self.stock)
        queue = [
            self.queued(line, item, due_period(self.periods, due_day(line))) for item in items for line in items[item]
        ]
        ranks = {item: (self.equipment.machines_for(item), item.alloy, item.id) for item in items}
        return sorted(queue, key=lambda each: (each.due, not each.line.promised, ranks[each.item]))

    def queued(self, line: Demand, item: StockItem, due: int) -> QueuedLine:
        """Work on the line starts no sooner than its pattern is ready."""
        first = self.first_period(self.equipment.calendar.first_cycle_from(line.ready)) if line.ready else 0
        return QueuedLine(line, item, first, due)

    def first_period(self, cycle: int) -> int:
        return bisect_left(self.periods, cycle, key=lambda period: period.cycle)

    def book(self, queue: Iterable[QueuedLine]) -> Iterator[BookedPeriods | None]:
        """Each line in turn takes the stock, and then the earliest room. None if it finds too little."""
        capacity, spare = self.empty_calendar(), Counter(self.stock)
        ready_from: Counter[StockKey] = Counter()
        for each in queue:
            key = each.item.key
            short = each.line.castings - spare[key]
            if short <= 0 and each.first < len(self.periods):
                spare[key] = -short
                yield BookedPeriods(each.first, max(each.first, ready_from[key]), from_stock=True)
            elif slot := self._make(capacity, each, each.item.moulds_for(short)):
                spare[key], ready_from[key] = each.item.good_from(each.item.moulds_for(short)) - short, slot.finish
                yield slot
            else:
                yield None

    def _make(self, capacity: CapacityCalendar, each: QueuedLine, moulds: int) -> BookedPeriods | None:
        start = None
        for period in () if self.equipment.obstacle(each.item) else range(each.first, len(self.periods)):
            if taken := capacity.take(period, each.item, moulds):
                start, moulds = period if start is None else start, moulds - taken
                if not moulds:
                    return BookedPeriods(start, period, from_stock=False)
        return None
