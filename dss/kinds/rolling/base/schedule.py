"""A plan file read as lots, loads and deliveries, in castings and real money, from what its run froze."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar, Generic, TypeVar, cast

from django.utils.translation import gettext_lazy as _

from dss.core.loads import FULL_SHARE, share_of
from dss.core.ship_together import SharedDay, misses, shared_days
from dss.core.snapshot import Label, LineFacts, PlanFile, Snapshot
from dss.kinds.rolling.base.allocation import Allocation, Need, Shipment, allocate
from dss.kinds.rolling.base.facts import HorizonFacts
from dss.kinds.rolling.base.items import StockItem, delivery_after
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.models import RunInput
from orders.working_week import WorkingWeek
from solvers.core.base import Plan, Problem

ProblemT = TypeVar("ProblemT", bound=Problem)
PlanT = TypeVar("PlanT", bound=Plan)

# By sort of capacity: its label, its unit, and what one more of it is called. Scenarios use the same codes.
UNITS: dict[str, tuple[Label, Label, Label]] = {
    "day_hours": (_("Melting"), _("h"), _("one more hour a day")),
    "melt_tonnes": (_("Furnace"), _("t"), _("one more tonne an hour")),
    "fill": (_("Heats of %(name)s"), _("t"), ""),
    "machine_hours": ("%(name)s", _("h"), _("one more hour in each period")),
    "crew_hours": (_("Setup crew"), _("h"), _("one more hour in each cycle")),
}


@dataclass(frozen=True)
class PlannedLot:
    """The fields are those of `dss.models.Lot`. A kind may give fractions of a mould, which `Schedule` rounds."""

    period: int
    place: str
    turn: int
    item: StockItem
    melted: str
    moulds: Any
    setup: bool = False
    good: int = 0

    @property
    def castings(self) -> int:
        return self.moulds * self.item.pieces_per_mould

    @property
    def kg(self) -> float:
        return self.moulds * self.item.mould_kg


@dataclass(frozen=True)
class Utilisation:
    """How much of a capacity is used. `unit` is a key of `UNITS`. `name` is empty where the plant has only one."""

    name: str
    unit: str
    used: float
    capacity: float

    @property
    def share(self) -> float:
        return share_of(self.used, self.capacity)

    @property
    def full(self) -> bool:
        return self.share >= FULL_SHARE


@dataclass(frozen=True)
class Totals:
    """The sums over a plan's first periods. `shipped` has castings by line key."""

    shipped: Counter[str]
    revenue: float
    margin: float
    setups: int
    setup_cost: float
    holding_cost: float
    tonnes: float
    stock: int

    @property
    def net_margin(self) -> float:
        return self.margin - self.setup_cost - self.holding_cost


class Schedule(ABC, Generic[ProblemT, PlanT]):
    problem_type: type[ProblemT]
    plan_type: type[PlanT]
    # What the shop calls a setup, a mould, and the place where a lot is made.
    SETUPS: ClassVar[Label]
    SETUP_COST: ClassVar[Label]
    MOULDS: ClassVar[Label]
    PLACE: ClassVar[Label]
    # What the problem file counts: "moulds", "kg" or "shots".
    UNIT: ClassVar[str]

    def __init__(self, frozen: RunInput | Snapshot, plan: PlanFile) -> None:
        self._problem_file, self.plan = frozen.problem, self.plan_type.model_validate(plan)
        self.facts = cast(HorizonFacts, frozen.facts)
        self.lines: dict[str, LineFacts] = {line["key"]: line for line in frozen.lines}
        self.periods = [
            WorkPeriod(cycle, date.fromisoformat(day), shift) for cycle, day, shift in self.facts["periods"]
        ]
        self.index = {period.id: index for index, period in enumerate(self.periods)}
        self.released = self.facts["released"]
        self.due_by = self.facts.get("due_by", self.facts["last_day"])
        rows = cast(list[dict[str, Any]], self.facts["items"])
        self.items = {row["id"]: StockItem(*(row[each.name] for each in fields(StockItem))) for row in rows}
        self.needs = {row["id"]: [Need(*need) for need in row["needs"]] for row in self.facts["items"]}

    @cached_property
    def problem(self) -> ProblemT:
        return self.problem_type.model_validate(self._problem_file)

    @abstractmethod
    def read_lots(self) -> Iterable[PlannedLot]:
        """The plan's lots, in the order of their periods."""

    @abstractmethod
    def setups(self) -> Iterable[tuple[int, float]]:
        """The period and the real cost of each setup."""

    @abstractmethod
    def utilisation_by_period(self) -> Iterable[tuple[int, Utilisation]]:
        """Each period with the utilisation of each resource in it."""

    def carried(self) -> dict[str, str | None]:
        """What the released periods leave in the equipment: see `Equipment.carried`."""
        return {}

    def units_per_mould(self, item: StockItem) -> float:
        return 1.0

    def fills(self) -> list[Utilisation]:
        """Over the horizon, how well equipment is used while it works. These limit nothing."""
        return []

    def extra_moulds(self, item: StockItem) -> list[int]:
        """By period, what the plan sells on top of the demand."""
        return [0] * len(self.periods)

    @cached_property
    def days(self) -> list[list[int]]:
        """The periods of each day."""
        return [list(own) for _day, own in groupby(range(len(self.periods)), lambda index: self.periods[index].day)]

    @cached_property
    def lots(self) -> list[PlannedLot]:
        """Moulds and scrap are rounded on each item's running total, so that the rounding never adds up."""
        lots = []
        so_far: dict[str, float] = defaultdict(float)
        for lot in self.read_lots():
            before = round(so_far[lot.item.id])
            so_far[lot.item.id] += lot.moulds
            after = round(so_far[lot.item.id])
            if after > before or not lot.moulds:
                lots.append(
                    replace(lot, moulds=after - before, good=lot.item.good_from(after) - lot.item.good_from(before))
                )
        return lots

    @property
    def released_lots(self) -> list[PlannedLot]:
        return [lot for lot in self.lots if lot.period < self.released]

    @cached_property
    def made(self) -> dict[str, list[int]]:
        """Good castings, by item and period."""
        made = {name: [0] * len(self.periods) for name in self.items}
        for lot in self.lots:
            made[lot.item.id][lot.period] += lot.good
        return made

    @cached_property
    def allocations(self) -> dict[str, Allocation]:
        return {
            name: allocate(
                item.stock, self.made[name], self.needs[name], [*map(item.good_from, self.extra_moulds(item))]
            )
            for name, item in self.items.items()
        }

    def shipments(self, periods: int | None = None) -> Iterator[Shipment]:
        for allocation in self.allocations.values():
            yield from (each for each in allocation.shipments if periods is None or each.period < periods)

    def shipped(self, periods: int) -> Counter[str]:
        """By key, the castings that the first periods ship, those held for accepted quotes included."""
        shipped: Counter[str] = Counter()
        for each in self.shipments(periods):
            shipped[each.key] += each.castings
        return shipped

    def stock_after(self, item: StockItem, periods: int) -> int:
        return [item.stock, *self.allocations[item.id].stock][periods]

    @cached_property
    def finished(self) -> dict[str, WorkPeriod]:
        """By key, the period that ships the last casting of each need that is met."""
        left = Counter({need.key: need.castings for needs in self.needs.values() for need in needs})
        finished: dict[str, WorkPeriod] = {}
        for each in self.shipments():
            left[each.key] -= each.castings
            if left[each.key] <= 0:
                finished.setdefault(each.key, self.periods[each.period])
        return finished

    def after_extra_days(self, key: str, finished: date) -> date:
        return delivery_after(finished, self.facts.get("extra_days", {}).get(key, 0), self._week)

    def ready_on(self, key: str) -> date | None:
        """The day on which a line that the plan finishes could be delivered by itself."""
        return self.after_extra_days(key, self.finished[key].day) if key in self.finished else None

    def delivery(self, key: str) -> date | None:
        """The same, or the day of the last of the lines that it ships together with."""
        return self.shared[key].day if key in self.shared and key in self.finished else self.ready_on(key)

    def expected_ready(self, line: LineFacts) -> date | None:
        """As `ready_on`. A line that is left to a later plan is taken to be ready when it is wanted."""
        key, wanted = line["key"], line.get("finish_by", line["due"])
        later = (wanted > self.due_by and line["waits"] in (None, "pattern")) or key in self._in_time_later
        if later and key not in self.finished:
            return self.after_extra_days(key, self._week.delivery_by(date.fromisoformat(wanted)))
        return self.ready_on(key)

    @cached_property
    def shared(self) -> dict[str, SharedDay]:
        return shared_days(self.lines.values(), self.expected_ready)

    @cached_property
    def owed(self) -> list[str]:
        """The lines that no later plan can deliver on time, unless they are on hold or set aside."""
        due_by = date.fromisoformat(self.due_by)
        return [
            key
            for key, line in self.lines.items()
            if line["due"] <= (due_by + timedelta(days=line.get("extra_days", 0))).isoformat()
            and line["waits"] not in ("hold", "absurd")
        ]

    @cached_property
    def late(self) -> list[str]:
        """Those `owed` that the plan delivers after their date, or not at all."""
        return [
            key for key in self.owed if key not in self._in_time_later and misses(self.lines[key], self.delivery(key))
        ]

    @cached_property
    def _in_time_later(self) -> set[str]:
        return set(self.facts.get("in_time_later", ()))

    @cached_property
    def _week(self) -> WorkingWeek:
        return WorkingWeek.read(self.facts.get("week"))

    @cached_property
    def whole(self) -> Totals:
        return self.totals(len(self.periods))

    def totals(self, periods: int) -> Totals:
        shipped = Counter({key: castings for key, castings in self.shipped(periods).items() if key in self.lines})
        shares = [(self.lines[key], castings / self.lines[key]["castings"]) for key, castings in shipped.items()]
        setups = [cost for period, cost in self.setups() if period < periods]
        held = sum(
            row["holding_cost"] * sum(self.allocations[row["id"]].stock[:periods]) for row in self.facts["items"]
        )
        return Totals(
            shipped=shipped,
            revenue=sum(line["revenue"] * share for line, share in shares),
            margin=sum(line["margin"] * share for line, share in shares),
            setups=len(setups),
            setup_cost=sum(setups),
            holding_cost=held / self.facts["periods_per_cycle"],
            tonnes=sum(lot.kg for lot in self.lots if lot.period < periods) / 1000,
            stock=sum(self.stock_after(item, periods) for item in self.items.values()),
        )

    def metal_by_alloy(self, periods: int) -> dict[str, float]:
        """The kilograms that the first periods pour, by the alloy that is melted."""
        metal: dict[str, float] = defaultdict(float)
        for lot in self.lots:
            if lot.period < periods and lot.moulds:
                metal[lot.melted] += lot.kg
        return {alloy: round(kg, 1) for alloy, kg in metal.items()}

    def utilisation(self, periods: int) -> list[Utilisation]:
        """Each resource's utilisation over the first periods."""
        sums: dict[tuple[str, str], Utilisation] = {}
        for period, load in self.utilisation_by_period():
            so_far = sums.setdefault((load.name, load.unit), Utilisation(load.name, load.unit, 0.0, 0.0))
            if period < periods:
                sums[load.name, load.unit] = replace(
                    load, used=so_far.used + load.used, capacity=so_far.capacity + load.capacity
                )
        return list(sums.values())
