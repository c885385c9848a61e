"""Order lines gathered into items: what the shop makes in lots, and keeps in stock."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from dss.kinds.demand import Demand, castings_covered, good_pct, moulds_for
from dss.kinds.stock import StockKey
from orders.working_week import WorkingWeek


@dataclass(frozen=True)
class StockItem:
    """A part in one alloy. Where its lines differ, it has the mould of the heaviest casting and the highest scrap."""

    id: str
    part: str
    alloy: str
    description: str
    mould_kg: float
    pieces_per_mould: int
    scrap_pct: float
    stock: int

    @property
    def key(self) -> StockKey:
        return self.part, self.alloy

    @cached_property
    def good_per_mould(self) -> float:
        return self.pieces_per_mould * good_pct(self.scrap_pct) / 100

    def moulds_for(self, castings: int) -> int:
        return moulds_for(castings, self.scrap_pct, self.pieces_per_mould)

    def good_from(self, moulds: int) -> int:
        """The good castings that these moulds yield: the inverse of `moulds_for`."""
        if moulds < self.moulds_for(1):
            return 0
        return castings_covered(moulds, moulds * self.pieces_per_mould, self.scrap_pct, self.pieces_per_mould)

    def moulds_within(self, kg: float) -> int:
        """The whole moulds that this much metal fills."""
        return int(kg / self.mould_kg + 1e-9)

    def moulds_taken(self, castings: int) -> int:
        """The demand in moulds for these castings. Those from stock are rounded apart from those to be made."""
        return self.moulds_for(min(castings, self.stock)) + self.moulds_beyond_stock(castings)

    def moulds_beyond_stock(self, castings: int) -> int:
        return self.moulds_for(max(0, castings - self.stock))


def due_day(line: Demand) -> date:
    """The day by which the shop must finish it."""
    return line.finish_by or line.promised or line.due


def with_finish_by(line: Demand, week: WorkingWeek) -> Demand:
    """The line, due in the shop sooner by its extra days, and with the first of those that it ships with."""
    own = day = line.promised or line.due
    if line.group:
        day = min(own, max(line.group.due, line.group.released or date.min))
    if line.extra_days:
        day = week.delivery_by(day) - timedelta(days=line.extra_days)
    return line if day == own else replace(line, finish_by=day)


def delivery_after(finished: date, extra_days: int, week: WorkingWeek) -> date:
    return week.delivery_from(finished + timedelta(days=extra_days)) if extra_days else finished


def group_into_items(
    lines: Iterable[Demand], own_alloys: Mapping[str, str], stock: Mapping[StockKey, int]
) -> dict[StockItem, list[Demand]]:
    """Each item's lines in the order in which they are served: by date, and promises first."""
    groups = defaultdict(list)
    for line in sorted(lines, key=lambda line: (due_day(line), not line.promised, -line.priority, line.key)):
        groups[line.part, line.alloy].append(line)
    items = {}
    for (part, alloy), group in sorted(groups.items()):
        heaviest = max(group, key=lambda line: line.mould_kg / line.pieces_per_mould)
        item = StockItem(
            id=part if own_alloys.get(part, alloy) == alloy else f"{part} ({alloy})",
            part=part,
            alloy=alloy,
            description=heaviest.description,
            mould_kg=heaviest.mould_kg,
            pieces_per_mould=heaviest.pieces_per_mould,
            scrap_pct=max(line.scrap_pct for line in group),
            stock=stock.get((part, alloy), 0),
        )
        items[item] = group
    return items
