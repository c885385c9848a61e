"""A plant's equipment and part costs, read from the database once."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, TypeVar

from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.plan_view import Capacity
from dss.core.snapshot import ProblemFile
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod
from orders.calendar import Calendar
from orders.models import Alloy, Part, PartCost, Plant
from orders.services.writing import Change
from solvers.core.base import Problem, Record

RecordT = TypeVar("RecordT", bound=Record)


@dataclass(frozen=True)
class ItemDemand:
    """An item's row of a problem, in moulds and by period. Money is weighted, and for one mould."""

    item: StockItem
    demand: list[int]
    # What its customers would take on top of the demand.
    extra: list[int]
    holding_cost: float
    backlog_cost: list[float] | None
    margin: list[float]

    @property
    def initial_stock(self) -> int:
        return self.item.moulds_for(self.item.stock)


class CapacityTrial(NamedTuple):
    """A problem with `step` more of one capacity, solved to find what that capacity is worth."""

    group: str
    code: str
    step: float
    problem: Problem


class Equipment(ABC):
    HORIZON_DAYS: ClassVar[int] = 14
    # Where nothing may be late, plans earn a margin on extra sales. Otherwise they weigh the cost of lateness.
    MAY_BE_LATE: ClassVar[bool] = True

    def __init__(self, plant: Plant) -> None:
        self.plant, self.calendar = plant, Calendar.of(plant)
        self.colours = dict(Alloy.objects.filter(plant=plant).values_list("code", "colour"))
        self.own_alloys = dict(Part.objects.filter(plant=plant).values_list("code", "alloy__code"))
        self.costs = {row.part.code: row for row in PartCost.objects.filter(plant=plant).select_related("part")}
        self.cycles_ahead = -(-(plant.horizon_days or self.HORIZON_DAYS) // plant.period_days)
        # By equipment code, the alloy or part that it holds when the next cycle starts.
        self.carried: dict[str, str | None] = {}

    @abstractmethod
    def require_equipment(self) -> None:
        """Raises `ConflictError`, saying what a plant that cannot be planned still lacks."""

    @abstractmethod
    def periods(self, cycles: range) -> list[WorkPeriod]: ...

    @abstractmethod
    def obstacle(self, item: StockItem) -> str | None:
        """Why the plant cannot make it at all: a key of `causes.WAITS`."""

    @abstractmethod
    def setup_costs(self) -> dict[str, Any]:
        """The unweighted costs of setups, in the shape that the kind's `Schedule.setups` reads."""

    @abstractmethod
    def dearest_setup(self, item: StockItem) -> float: ...

    @abstractmethod
    def problem(self, periods: list[WorkPeriod], wanted: Sequence[ItemDemand], choices: Choices) -> ProblemFile: ...

    @abstractmethod
    def capacities(self) -> list[Capacity]:
        """What a scenario may change, for the whole horizon."""

    def horizon(self, cycle: int) -> list[WorkPeriod]:
        """The periods of a plan that starts with this cycle."""
        return self.periods(range(cycle, cycle + self.cycles_ahead))

    def machines_for(self, item: StockItem) -> int:
        return 1

    def setups_for(self, item: StockItem, moulds: int) -> int:
        return 1

    def capacity_per_mould(self, item: StockItem) -> float:
        """The capacity that one mould takes, in a unit that is the same for all items."""
        return item.mould_kg

    def capacity_per_setup(self) -> float:
        """The most capacity that even the smallest lot can keep from other work, in the same unit."""
        return 0.0

    def store_carried(self, change: Change, held: dict[str, str | None]) -> None:
        """Store these entries of `carried` in the plant's data."""
        self.carried |= held


def changed(record: RecordT, **fields: object) -> RecordT:
    return record.model_copy(update=fields)


def machine_capacity(code: str, label: str, hours: float) -> Capacity:
    names = {"name": code}
    return Capacity(
        "machines", code, label % names, "h", hours, one_more=_("One more hour of %(name)s") % names, fractional=True
    )


def plant_capacity(code: str, label: str, unit: str, own: float | None, one_more: str) -> Capacity:
    return Capacity("plant", code, label, unit, own, one_more=one_more, fractional=True)
