"""Dates for new work: the date asked for, or else the first at which it makes no other line later than it has to be."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from dss.core.answers import ASKED, ROOM_AS_ASKED, Answer, with_extra_days
from dss.kinds.demand import Demand, demand_of
from dss.kinds.rolling.base.causes import why_no_date
from dss.kinds.rolling.base.items import StockItem, delivery_after, due_day, group_into_items
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.periods import due_period
from dss.kinds.rolling.base.set_aside import is_absurd, set_aside
from dss.kinds.rolling.base.stock import projected_stock
from dss.kinds.rolling.planning.booking import BookedPeriods, Booker, QueuedLine
from dss.kinds.rolling.planning.problem import all_demand
from orders.models import OrderLine, Plant
from solvers.core.errors import Message

# The further ahead, the more cycles are skipped between tries.
CYCLES_PER_SKIP = 8
FROM_STOCK = Message("There is stock for it.")


def quote(kind: RollingKind, plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
    equipment = kind.equipment(plant)
    equipment.require_equipment()
    booker = Booker(kind, equipment, cycle, projected_stock(plant), 1 - plant.quote_margin_pct / 100)
    demand = all_demand(plant)
    aside = set_aside(equipment, demand)
    owed = [line for line in demand if line.key not in aside]
    queue = QuoteQueue(booker, [line for line in owed if due_day(line) <= booker.last_day])
    return [queue.add(replace(demand_of(line, []), due=date.max, promised=None), line.due) for line in lines]


class QuoteQueue:
    """The lines in booking order, each with the last period in which it may finish, or None if it has no room."""

    def __init__(self, booker: Booker, lines: list[Demand]) -> None:
        self.booker, self.equipment = booker, booker.equipment
        queue = booker.queue(lines)
        slots = zip(queue, booker.book(queue), strict=True)
        self.entries = [(each, max(each.due, slot.finish) if slot else None) for each, slot in slots]

    def add(self, line: Demand, asked: date | None) -> Answer:
        if is_absurd(line):
            return Answer(*why_no_date("absurd"))
        week, days = self.equipment.calendar.week, line.extra_days
        answer = self._finish(line, asked and week.delivery_by(asked) - timedelta(days=days))
        if not (days and answer.delivery):
            return answer
        delivery = delivery_after(answer.delivery, days, week)
        return replace(answer, delivery=delivery, earliest=delivery, reasons=[*answer.reasons, with_extra_days(days)])

    def _finish(self, line: Demand, asked: date | None) -> Answer:
        """`asked` and the answer are for the day on which the shop finishes it."""
        item = self._item(line)
        if asked and (answer := self._add_as_asked(line, item, self.equipment.calendar.week.delivery_by(asked))):
            return answer
        for number, new in enumerate(self._tries(line, item)):
            if slot := self._fit(new):
                self.entries.insert(self._place(new), (new, slot.finish))
                return self._answer(line, slot, crowded=number > 0)
        return Answer(*why_no_date(self.equipment.obstacle(item)))

    def _add_as_asked(self, line: Demand, item: StockItem, asked: date) -> Answer | None:
        """Books the line for the date asked, and as late as it can start, so that nearer room stays free."""
        periods = self.booker.periods
        if not periods or asked < periods[0].day:
            return None
        new = self.booker.queued(line, item, due_period(periods, asked))
        if (slot := self._fit(new)) is None:
            return None
        first = self.booker.first_period(periods[new.due].cycle - self.equipment.cycles_ahead + 1)
        if first > slot.start:
            slot = self._fit(replace(new, first=first)) or slot
        self.entries.insert(self._place(new), (new, new.due))
        starts = self.equipment.calendar.work_starts(periods[slot.start].cycle)
        if slot.from_stock:
            return Answer("stock", [FROM_STOCK], asked, asked, starts)
        return Answer(ASKED, [ROOM_AS_ASKED], asked, asked, starts)

    def _item(self, line: Demand) -> StockItem:
        alike = [each.line for each, _last in self.entries if each.item.key == (line.part, line.alloy)]
        return next(iter(group_into_items([line, *alike], self.equipment.own_alloys, self.booker.stock)))

    def _tries(self, line: Demand, item: StockItem) -> Iterator[QueuedLine]:
        cycles = self.booker.cycles
        cycle = first = max(cycles[0], self.equipment.calendar.first_cycle_from(line.ready) if line.ready else 0)
        while cycle in cycles:
            if (due := self.booker.first_period(cycle + 1) - 1) >= self.booker.first_period(cycle):
                yield self.booker.queued(line, item, due)
            cycle += 1 + (cycle - first) // CYCLES_PER_SKIP

    def _place(self, new: QueuedLine) -> int:
        return bisect_right(self.entries, new.due, key=lambda entry: entry[0].due)

    def _fit(self, new: QueuedLine) -> BookedPeriods | None:
        place, slots = self._place(new), []
        entries = [*self.entries[:place], (new, new.due), *self.entries[place:]]
        for (_line, last), slot in zip(entries, self.booker.book(each for each, _last in entries), strict=True):
            if last is not None and (slot is None or slot.finish > last):
                return None
            slots.append(slot)
        return slots[place]

    def _answer(self, line: Demand, slot: BookedPeriods, *, crowded: bool) -> Answer:
        start, finish = self.booker.periods[slot.start], self.booker.periods[slot.finish]
        if crowded:
            limit, reason = "capacity", Message("Any sooner, it would not fit, or would make other lines late.")
        elif slot.from_stock:
            limit, reason = "stock", FROM_STOCK
        elif line.ready and line.ready > self.equipment.calendar.work_starts(self.booker.cycles[0]):
            limit = "pattern"
            reason = Message("Cycle {cycle} is the first to start after the pattern is ready.", cycle=start.cycle)
        else:
            limit, reason = "lead_time", Message("The next cycle to be planned, {cycle}, has room.", cycle=finish.cycle)
        return Answer(limit, [reason], finish.day, finish.day, self.equipment.calendar.work_starts(start.cycle))
