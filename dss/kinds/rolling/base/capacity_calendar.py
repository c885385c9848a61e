"""Booking work into periods in order of date, without search. Quotes need an answer at once, and the same each time."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dss.kinds import job
from dss.kinds.demand import Demand
from dss.kinds.rolling.base.equipment import Shop
from dss.kinds.rolling.base.items import Item, StockKey, due_day, gather
from dss.kinds.rolling.base.periods import Period, due_period

DAYS_AHEAD = 364


class Diary(ABC):
    """What is still free in each period, when only `share` of the capacity may be booked."""

    def __init__(self, shop: Any, periods: list[Period], share: float) -> None:
        self.shop, self.periods, self.share = shop, periods, share
        # A period for which later plans can still prepare the equipment as it suits them.
        self.prepared: int | None = None

    @abstractmethod
    def take(self, period: int, item: Item, moulds: int) -> int:
        """Book as many of these moulds as fit, and return how many."""


@dataclass(frozen=True)
class Job:
    """`first` and `due` are periods."""

    line: Demand
    item: Item
    first: int
    due: int


@dataclass(frozen=True)
class Slot:
    start: int
    finish: int
    from_stock: bool


class Booker:
    def __init__(self, shop: Shop, cycle: int, stock: Mapping[StockKey, int], share: float = 1.0) -> None:
        self.shop, self.stock, self.share = shop, stock, share
        self.cycles = range(cycle, cycle + -(-DAYS_AHEAD // shop.plant.period_days))
        self.periods, self.last_day = shop.periods(self.cycles), shop.calendar.delivery(self.cycles[-1])
        self.diary: type[Diary] = job(shop.plant, "diary").Diary

    def jobs(self, lines: Iterable[Demand]) -> list[Job]:
        """In order of date. On one date, those that fit the fewest machines choose first."""
        items = gather(lines, self.shop.own_alloys, self.stock)
        jobs = [self.job(line, item, due_period(self.periods, due_day(line))) for item in items for line in items[item]]
        ranks = {item: (self.shop.machines_for(item), item.alloy, item.id) for item in items}
        return sorted(jobs, key=lambda each: (each.due, not each.line.promised, ranks[each.item]))

    def job(self, line: Demand, item: Item, due: int) -> Job:
        """It starts no sooner than its pattern is ready."""
        first = self.first_period(self.shop.calendar.first_cycle_from(line.ready)) if line.ready else 0
        return Job(line, item, first, due)

    def first_period(self, cycle: int) -> int:
        return bisect_left(self.periods, cycle, key=lambda period: period.cycle)

    def book(self, jobs: Iterable[Job]) -> Iterator[Slot | None]:
        """Each job in turn takes the stock, and then the earliest room. None if it finds too little."""
        diary, spare = self.diary(self.shop, self.periods, self.share), Counter(self.stock)
        ready_from: Counter[StockKey] = Counter()
        for each in jobs:
            key = each.item.key
            short = each.line.castings - spare[key]
            if short <= 0 and each.first < len(self.periods):
                spare[key] = -short
                yield Slot(each.first, max(each.first, ready_from[key]), from_stock=True)
            elif slot := self._make(diary, each, each.item.moulds_for(short)):
                spare[key], ready_from[key] = each.item.good_from(each.item.moulds_for(short)) - short, slot.finish
                yield slot
            else:
                yield None

    def _make(self, diary: Diary, each: Job, moulds: int) -> Slot | None:
        start = None
        for period in () if self.shop.obstacle(each.item) else range(each.first, len(self.periods)):
            if taken := diary.take(period, each.item, moulds):
                start, moulds = period if start is None else start, moulds - taken
                if not moulds:
                    return Slot(start, period, from_stock=False)
        return None
