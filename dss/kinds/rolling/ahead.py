"""What a horizon must make for the lines that fall due after it, because the later periods have no room for them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dss.kinds.demand import Demand
from dss.kinds.rolling.diary import Booker, Diary, Job
from dss.kinds.rolling.items import Item, StockKey, due_day


@dataclass(frozen=True)
class Ahead:
    """`moulds` are to be made ahead. `crowded`: the lines due in the horizon do not all fit by their dates."""

    moulds: Mapping[StockKey, int] = field(default_factory=dict)
    crowded: bool = False


def work_ahead(booker: Booker, lines: Iterable[Demand], horizon: int) -> Ahead:
    """`horizon` is the number of its periods.

    Its own lines are booked first, into the earliest room. Later lines are booked backwards from their dates, as far
    as its end. What is left over takes the room that the horizon still has, the earliest date first.
    """
    diary = booker.diary(booker.shop, booker.periods, 1.0)
    jobs = _with_moulds(booker, [line for line in lines if due_day(line) <= booker.last_day])
    crowded, end = False, len(booker.periods)
    for each, moulds in jobs:
        if each.due < horizon and (late := _take(diary, each.item, moulds, range(each.first, each.due + 1))):
            crowded = True
            _take(diary, each.item, late, range(max(each.first, each.due + 1), end))
    left_over = []
    for each, moulds in sorted(jobs, key=lambda pair: (-pair[0].first, -pair[0].due)):
        periods = range(each.due, max(each.first, horizon) - 1, -1)
        if each.due >= horizon and (left := _take(diary, each.item, moulds, periods)) and not each.first:
            left_over.append((each, left))
    ahead: Counter[StockKey] = Counter()
    for each, moulds in reversed(left_over):
        ahead[each.item.key] += moulds - _take(diary, each.item, moulds, range(horizon - 1, -1, -1))
    return Ahead(+ahead, crowded)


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


def _take(diary: Diary, item: Item, moulds: int, periods: range) -> int:
    """Book moulds into these periods in turn, and return how many found no room."""
    for period in periods:
        if not (moulds := moulds - diary.take(period, item, moulds)):
            break
    return moulds
