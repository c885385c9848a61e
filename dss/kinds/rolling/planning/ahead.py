"""What a horizon must make for the lines that fall due after it, because the later periods have no room for them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dss.kinds.demand import Demand
from dss.kinds.rolling.base.capacity_calendar import Booker, Job
from dss.kinds.rolling.base.items import Item, StockKey, due_day


@dataclass(frozen=True)
class Ahead:
    """`moulds` are to be made ahead. `crowded`: the lines due in the horizon do not all fit by their dates."""

    moulds: Mapping[StockKey, int] = field(default_factory=dict)
    crowded: bool = False


def work_ahead(booker: Booker, lines: Iterable[Demand], horizon: int) -> Ahead:
    """`horizon` is the number of its periods.

    Later lines are booked backwards from their dates, or forwards from its end if that leaves less over, as it fills
    heats and shifts better. What is left over takes the room that the horizon still has, the earliest date first.
    """
    jobs = _with_moulds(booker, [line for line in lines if due_day(line) <= booker.last_day])
    booking = _Booking(booker, jobs, horizon, backwards=True)
    if booking.left_over:
        booking = min(booking, _Booking(booker, jobs, horizon, backwards=False), key=_Booking.load_left)
    ahead: Counter[StockKey] = Counter()
    for each, moulds in sorted(booking.left_over, key=lambda pair: pair[0].due):
        if not each.first:
            ahead[each.item.key] += moulds - booking.take(each.item, moulds, range(horizon)[::-1])
    return Ahead(+ahead, booking.crowded)


class _Booking:
    """The horizon's own lines in the earliest room, and then the later lines in the periods after it."""

    def __init__(self, booker: Booker, jobs: list[tuple[Job, int]], horizon: int, *, backwards: bool) -> None:
        self.shop, self.diary = booker.shop, booker.diary(booker.shop, booker.periods, 1.0)
        self.diary.prepared, self.crowded = horizon, False
        self.left_over: list[tuple[Job, int]] = []
        for each, moulds in jobs:
            if each.due < horizon and (late := self.take(each.item, moulds, range(each.first, each.due + 1))):
                self.crowded = True
                self.take(each.item, late, range(max(each.first, each.due + 1), len(booker.periods)))
        later = [pair for pair in jobs if pair[0].due >= horizon]
        if backwards:
            later.sort(key=lambda pair: (-pair[0].first, -pair[0].due))
        for each, moulds in later:
            periods = range(max(each.first, horizon), each.due + 1)
            if left := self.take(each.item, moulds, periods[::-1] if backwards else periods):
                self.left_over.append((each, left))

    def take(self, item: Item, moulds: int, periods: range) -> int:
        """Book moulds into these periods in turn, and return how many found no room."""
        for period in periods:
            if not (moulds := moulds - self.diary.take(period, item, moulds)):
                break
        return moulds

    def load_left(self) -> tuple[float, float]:
        """Of the lines that wait for a pattern, and so cannot be made ahead; and of all."""
        loads = [(each.first, moulds * self.shop.load_of(each.item)) for each, moulds in self.left_over]
        return round(sum(load for first, load in loads if first), 6), round(sum(load for _first, load in loads), 6)


def _with_moulds(booker: Booker, lines: list[Demand]) -> list[tuple[Job, int]]:
    """In order of date, the jobs that stock does not cover. Moulds are rounded on each item's running total."""
    totals: Counter[StockKey] = Counter()
    found = []
    for each in booker.jobs(lines):
        item, before = each.item, totals[each.item.key]
        totals[item.key] += each.line.castings
        moulds = item.moulds_beyond_stock(totals[item.key]) - item.moulds_beyond_stock(before)
        if moulds and not booker.shop.obstacle(item):
            found.append((each, moulds))
    return found
