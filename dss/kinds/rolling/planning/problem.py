"""From a plant, its order book, its stock and a planner's choices to a problem file."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from itertools import accumulate
from typing import cast

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.choices import Choices
from dss.core.snapshot import Labels, LineFacts, Snapshot
from dss.kinds.demand import Demand, held_demand, open_demand, require_open_line
from dss.kinds.rolling.base.equipment import Equipment
from dss.kinds.rolling.base.facts import HorizonFacts, ItemFacts
from dss.kinds.rolling.base.items import StockItem, due_day, group_into_items, with_finish_by
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.periods import WorkPeriod, due_period
from dss.kinds.rolling.base.set_aside import set_aside
from dss.kinds.rolling.base.stock import projected_stock
from dss.kinds.rolling.planning.ahead import work_ahead
from dss.kinds.rolling.planning.booking import Booker
from dss.kinds.rolling.planning.costs import CastingCosts
from dss.kinds.rolling.planning.pricing import ItemLines, Pricing
from dss.kinds.stock import StockKey
from orders.errors import ConflictError
from orders.models import Plant
from orders.working_week import WorkingWeek

STOCK_AND_SETUPS = {"stock": gettext_lazy("Stock"), "setups": gettext_lazy("Setups")}


def terms_of(kind: RollingKind) -> Labels:
    if kind.equipment.MAY_BE_LATE:
        return {"lateness": gettext_lazy("Lateness"), **STOCK_AND_SETUPS}
    return {"margin": gettext_lazy("Margin"), **STOCK_AND_SETUPS}


def all_demand(plant: Plant) -> list[Demand]:
    """The open order lines, and the lines of accepted quotes."""
    week = WorkingWeek.of(plant)
    return [with_finish_by(line, week) for line in (*open_demand(plant, []), *held_demand(plant, []))]


@dataclass(frozen=True)
class RollingPlanning:
    kind: RollingKind

    def build(self, plant: Plant, cycle: int, choices: Choices) -> Snapshot:
        builder = ProblemBuilder(self.kind, self._plannable(plant, cycle), cycle, choices)
        return builder.snapshot(all_demand(plant), projected_stock(plant))

    def require_plannable(self, plant: Plant, cycle: int) -> None:
        self._plannable(plant, cycle)

    def terms(self, plant: Plant) -> Labels:
        return terms_of(self.kind)

    def _plannable(self, plant: Plant, cycle: int) -> Equipment:
        equipment = self.kind.equipment(plant)
        equipment.require_equipment()
        require_open_line(plant)
        if not equipment.horizon(cycle):
            raise ConflictError(_("The plant does not work on any day that it plans ahead. Plan further ahead."))
        return equipment


class ProblemBuilder:
    """Builds one cycle's problem. It reads no database, so that the outlook can plan cycle after cycle."""

    def __init__(self, kind: RollingKind, equipment: Equipment, cycle: int, choices: Choices) -> None:
        self.kind, self.equipment, self.cycle, self.choices = kind, equipment, cycle, choices
        self.costs = CastingCosts(equipment, cycle, choices)
        self.periods = equipment.horizon(cycle)
        self.released = sum(period.cycle == cycle for period in self.periods)
        self.last_day = equipment.calendar.delivery(cycle + equipment.cycles_ahead - 1)
        self.periods_per_cycle = len(self.periods) / equipment.cycles_ahead

    def snapshot(self, demand: list[Demand], stock: Mapping[StockKey, int]) -> Snapshot:
        """An accepted quote's line has no id. It is made like any other, but its castings wait in stock."""
        waits = {line.key: self._why_waiting(line) for line in demand} | set_aside(self.equipment, demand)
        in_turn = [line for line in demand if waits[line.key] in (None, "pattern")]
        booker = Booker(self.kind, self.equipment, self.cycle, stock)
        ahead, due_by = work_ahead(booker, in_turn, len(self.periods)), self._due_by(booker.periods)
        for item, lines in group_into_items(in_turn, self.equipment.own_alloys, stock).items():
            waits |= dict.fromkeys(line.key for line in _in_stock(item, lines))
        rows = []
        not_waiting = [line for line in demand if not waits[line.key]]
        for item, lines in group_into_items(not_waiting, self.equipment.own_alloys, stock).items():
            waits |= self._unmakeable(item, lines)
            if ready := [line for line in lines if not waits[line.key]]:
                rows.append(ItemLines(item, ready, self._due(ready, due_by), ahead.moulds.get(item.key, 0)))
        wanted = Pricing(self.costs, len(self.periods), self.released).wanted(rows, crowded=ahead.crowded)
        later = {line.key for line in demand if waits[line.key] == "pattern" and self._is_ready_in_time(line)}
        promised = [line for line in demand if line.promised and due_day(line) <= due_by and line.key not in later]
        facts: HorizonFacts = {
            "delivery": self.equipment.calendar.delivery(self.cycle).isoformat(),
            "last_day": self.last_day.isoformat(),
            "due_by": due_by.isoformat(),
            "periods": [(period.cycle, period.day.isoformat(), period.shift) for period in self.periods],
            "periods_per_cycle": self.periods_per_cycle,
            "released": self.released,
            "items": [self._item_facts(row) for row in rows],
            "urgency": {row.item.id: self._urgency(row) for row in rows if self.costs.is_firm(row.item)},
            "setup_costs": self.equipment.setup_costs(),
            "promised": {line.key: (line.promised or line.due).isoformat() for line in promised},
            "in_time_later": sorted(later),
            "held_for": [line.key for line in promised if not line.id],
            "colours": self.equipment.colours,
        }
        if extra_days := {line.key: line.extra_days for line in demand if line.extra_days}:
            calendar = self.equipment.calendar
            facts["extra_days"], facts["week"] = extra_days, calendar.week.stored(calendar.first_day(self.cycle))
        lines_seen = [self._line_facts(line, waits[line.key]) for line in demand if line.id]
        return Snapshot(self.equipment.problem(self.periods, wanted, self.choices), lines_seen, facts)

    def _why_waiting(self, line: Demand) -> str | None:
        if line.ready is not None and line.ready > self.equipment.calendar.work_starts(self.cycle):
            return "pattern"
        return "pinned_out" if self.choices.pins.get(line.key) == "out" else None

    def _is_ready_in_time(self, line: Demand) -> bool:
        """Whether a later cycle can start with its pattern, and still deliver by its date."""
        cycle = self.equipment.calendar.first_cycle_from(line.ready or date.min)
        return any(period.cycle >= cycle and period.day <= due_day(line) for period in self.periods)

    def _unmakeable(self, item: StockItem, lines: list[Demand]) -> dict[str, str]:
        """By key, the obstacle of each line that can neither be made nor be served from stock."""
        obstacle = self.equipment.obstacle(item)
        return {line.key: obstacle for line in lines[len(_in_stock(item, lines)) :]} if obstacle else {}

    def _due_by(self, year: list[WorkPeriod]) -> date:
        """The day before the first period after the horizon. No later plan can meet a date until then."""
        after = year[len(self.periods) :]
        return after[0].day - timedelta(days=1) if after else self.last_day

    def _is_pinned_in(self, line: Demand) -> bool:
        return self.choices.pins.get(line.key) == "in"

    def _due(self, lines: list[Demand], due_by: date) -> list[tuple[Demand, int]]:
        """The lines that fall due in the horizon, each with its period. One pinned in is due in the first cycle."""
        due = []
        for line in lines:
            period = due_period(self.periods, due_day(line))
            if self._is_pinned_in(line):
                due.append((line, min(period, max(0, self.released - 1))))
            elif due_day(line) <= due_by:
                due.append((line, period))
        return sorted(due, key=lambda pair: pair[1])

    def _urgency(self, row: ItemLines) -> list[float]:
        return [max(map(self.costs.urgency, lines), default=1.0) for lines in row.by_period(len(self.periods))]

    def _item_facts(self, row: ItemLines) -> ItemFacts:
        return {
            **cast(ItemFacts, asdict(row.item)),
            "holding_cost": round(self.costs.holding(row.item, row.lines), 6),
            "ahead": row.ahead,
            "needs": [(line.key, period, line.castings, line.extra, line.partial) for line, period in row.due],
        }

    def _line_facts(self, line: Demand, waits: str | None) -> LineFacts:
        slack = (due_day(line) - self.equipment.calendar.first_day(self.cycle)).days // self.equipment.plant.period_days
        return line.facts(waits, slack, self.costs.terms(line))


def _in_stock(item: StockItem, lines: list[Demand]) -> list[Demand]:
    """The first lines, which stock serves in full. They need neither pattern nor equipment."""
    totals = accumulate(line.castings for line in lines)
    return [line for line, total in zip(lines, totals, strict=True) if total <= item.stock]
