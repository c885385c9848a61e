"""What a horizon must make for the lines that fall due after it, because the later periods have no room for them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dss.kinds.demand import Demand
from dss.kinds.rolling.base.items import StockItem, due_day
from dss.kinds.rolling.planning.booking import Booker, QueuedLine
from dss.kinds.stock import StockKey


@dataclass(frozen=True)
class WorkAhead:
    """`moulds` are to be made ahead. `crowded`: the lines due in the horizon do not all fit by their dates."""

    moulds: Mapping[StockKey, int] = field(default_factory=dict)
    crowded: bool = False


def work_ahead(booker: Booker, lines: Iterable[Demand], horizon: int) -> WorkAhead:
    """What must be made ahead within the first `horizon` periods.

    Later lines are booked backwards from their dates, or forwards from its end if that leaves less over, as it fills
    heats and shifts better. What is left over takes the room that the horizon still has, the earliest date first.
    """
    queue = _with_moulds(booker, [line for line in lines if due_day(line) <= booker.last_day])
    booking = _TrialBooking(booker, queue, horizon, backwards=True)
    if booking.left_over:
        booking = min(
            booking, _TrialBooking(booker, queue, horizon, backwards=False), key=_TrialBooking.capacity_lacking
        )
    ahead: Counter[StockKey] = Counter()
    for each, moulds in sorted(booking.left_over, key=lambda pair: pair[0].due):
        if not each.first:
            ahead[each.item.key] += moulds - booking.take(each.item, moulds, range(horizon)[::-1])
    return WorkAhead(+ahead, booking.crowded)


class _TrialBooking:
    """Books the horizon's own lines in the earliest room, and then the later lines in the periods after it."""

    def __init__(self, booker: Booker, queue: list[tuple[QueuedLine, int]], horizon: int, *, backwards: bool) -> None:
        self.equipment, self.capacity = booker.equipment, booker.empty_calendar()
        self.capacity.prepared, self.crowded = horizon, False
        self.left_over: list[tuple[QueuedLine, int]] = []
        for each, moulds in queue:
            if each.due < horizon and (late := self.take(each.item, moulds, range(each.first, each.due + 1))):
                self.crowded = True
                self.take(each.item, late, range(max(each.first, each.due + 1), len(booker.periods)))
        later = [pair for pair in queue if pair[0].due >= horizon]
        if backwards:
            later.sort(key=lambda pair: (-pair[0].first, -pair[0].due))
        for each, moulds in later:
            periods = range(max(each.first, horizon), each.due + 1)
            if left := self.take(each.item, moulds, periods[::-1] if backwards else periods):
                self.left_over.append((each, left))

    def take(self, item: StockItem, moulds: int, periods: range) -> int:
        """Book moulds into these periods in turn, and return how many found no room."""
        for period in periods:
            if not (moulds := moulds - self.capacity.take(period, item, moulds)):
                break
        return moulds

    def capacity_lacking(self) -> tuple[float, float]:
        """The capacity that the left-over lines need: those that wait for a pattern, and then all of them."""
        loads = [(each.first, moulds * self.equipment.capacity_per_mould(each.item)) for each, moulds in self.left_over]
        return round(sum(load for first, load in loads if first), 6), round(sum(load for _first, load in loads), 6)


def _with_moulds(booker: Booker, lines: list[Demand]) -> list[tuple[QueuedLine, int]]:
    """In order of date, the lines that stock does not cover. Moulds are rounded on each item's running total."""
    totals: Counter[StockKey] = Counter()
    found = []
    for each in booker.queue(lines):
        item, before = each.item, totals[each.item.key]
        totals[item.key] += each.line.castings
        moulds = item.moulds_beyond_stock(totals[item.key]) - item.moulds_beyond_stock(before)
        if moulds and not booker.equipment.obstacle(item):
            found.append((each, moulds))
    return found
