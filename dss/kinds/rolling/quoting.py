"""Dates for new work: the first cycle in which it fits without making any other line later than it has to be."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from dss.delivery.answers import Answer
from dss.kinds.demand import Demand, demand_of, held_demand, open_demand
from dss.kinds.rolling.causes import WAITS
from dss.kinds.rolling.diary import Booker, Job, Slot
from dss.kinds.rolling.items import Item, due_day, gather
from dss.kinds.rolling.shop import shop_of
from dss.kinds.rolling.stock import projected_stock
from orders.models import OrderLine, Plant
from solvers.errors import Message

# The further ahead, the more cycles are skipped between tries.
CYCLES_PER_SKIP = 8


def quote(plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
    shop = shop_of(plant)
    shop.require_equipment()
    booker = Booker(shop, cycle, projected_stock(plant), 1 - plant.quote_margin_pct / 100)
    owed = [line for line in [*open_demand(plant, []), *held_demand(plant, [])] if not line.on_hold]
    last_day = shop.calendar.delivery(booker.cycles[-1])
    queue = Queue(booker, [line for line in owed if due_day(line) <= last_day])
    return [queue.add(replace(demand_of(line, []), due=date.max, promised=None)) for line in lines]


class Queue:
    """The jobs in booking order, each with the last period in which it may finish. None: it has no room as it is."""

    def __init__(self, booker: Booker, lines: list[Demand]) -> None:
        self.booker, self.shop = booker, booker.shop
        jobs = booker.jobs(lines)
        slots = zip(jobs, booker.book(jobs), strict=True)
        self.entries = [(each, max(each.due, slot.finish) if slot else None) for each, slot in slots]

    def add(self, line: Demand) -> Answer:
        item = self._item(line)
        for number, new in enumerate(self._tries(line, item)):
            place = bisect_right(self.entries, new.due, key=lambda entry: entry[0].due)
            if slot := self._fit([*self.entries[:place], (new, new.due), *self.entries[place:]], place):
                self.entries.insert(place, (new, slot.finish))
                return self._answer(line, slot, crowded=number > 0)
        if obstacle := self.shop.obstacle(item):
            return Answer(obstacle, [WAITS[obstacle][1]])
        days = self.shop.cycles_ahead * self.shop.plant.period_days
        reason = Message("No {days} days within a year have room for it. Split it, or plan further ahead.", days=days)
        return Answer("capacity", [reason])

    def _item(self, line: Demand) -> Item:
        alike = [each.line for each, _last in self.entries if each.item.key == (line.part, line.alloy)]
        return next(iter(gather([line, *alike], self.shop.own_alloys, self.booker.stock)))

    def _tries(self, line: Demand, item: Item) -> Iterator[Job]:
        cycles = self.booker.cycles
        cycle = first = max(cycles[0], self.shop.calendar.first_cycle_from(line.ready) if line.ready else 0)
        while cycle in cycles:
            if (due := self.booker.first_period(cycle + 1) - 1) >= self.booker.first_period(cycle):
                yield self.booker.job(line, item, due)
            cycle += 1 + (cycle - first) // CYCLES_PER_SKIP

    def _fit(self, entries: list[tuple[Job, int | None]], place: int) -> Slot | None:
        slots = []
        for (_job, last), slot in zip(entries, self.booker.book(each for each, _last in entries), strict=True):
            if last is not None and (slot is None or slot.finish > last):
                return None
            slots.append(slot)
        return slots[place]

    def _answer(self, line: Demand, slot: Slot, *, crowded: bool) -> Answer:
        start, finish = self.booker.periods[slot.start], self.booker.periods[slot.finish]
        if crowded:
            limit, reason = "capacity", Message("Any sooner, it would not fit, or would make other lines late.")
        elif slot.from_stock:
            limit, reason = "stock", Message("There is stock for it.")
        elif line.ready and line.ready > self.shop.calendar.work_starts(self.booker.cycles[0]):
            limit = "pattern"
            reason = Message("Cycle {cycle} is the first to start after the pattern is ready.", cycle=start.cycle)
        else:
            limit, reason = "lead_time", Message("The next cycle to be planned, {cycle}, has room.", cycle=finish.cycle)
        return Answer(limit, [reason], finish.day, finish.day, self.shop.calendar.work_starts(start.cycle))
