"""A plant's equipment and costs, read once. After that, nothing here touches the database."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.kinds import job
from dss.kinds.rolling.base.items import Item
from dss.kinds.rolling.base.periods import Period
from dss.workbench.viewing import Capacity
from orders.calendar import Calendar
from orders.models import Alloy, Part, PartCost, Plant
from orders.services.writing import Change


@dataclass(frozen=True)
class Wanted:
    """An item's row of a problem, in moulds and by period. Money is weighted, and for one mould."""

    item: Item
    demand: list[int]
    # What its customers would take on top of the demand.
    extra: list[int]
    holding_cost: float
    backlog_cost: list[float] | None
    margin: list[float]

    @property
    def initial_stock(self) -> int:
        return self.item.moulds_for(self.item.stock)


class Trial(NamedTuple):
    """A problem file with `step` more of one capacity. A kind's `shop.widened(problem)` yields one for each."""

    group: str
    code: str
    step: float
    problem: dict[str, Any]


class Shop(ABC):
    HORIZON_DAYS: ClassVar[int] = 14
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
    def periods(self, cycles: range) -> list[Period]: ...

    @abstractmethod
    def obstacle(self, item: Item) -> str | None:
        """Why the plant cannot make it at all: a key of `causes.WAITS`."""

    @abstractmethod
    def setup_costs(self) -> dict[str, Any]:
        """In real money, for the kind's `Schedule`."""

    @abstractmethod
    def dearest_setup(self, item: Item) -> float: ...

    @abstractmethod
    def problem(self, periods: list[Period], wanted: Sequence[Wanted], choices: Choices) -> dict[str, Any]: ...

    @abstractmethod
    def capacities(self) -> list[Capacity]:
        """What a scenario may change, for the whole horizon."""

    def machines_for(self, item: Item) -> int:
        return 1

    def setups_for(self, item: Item, moulds: int) -> int:
        return 1

    def load_of(self, item: Item) -> float:
        """The capacity that one mould takes, in a unit that is the same for all items."""
        return item.mould_kg

    def load_of_setup(self) -> float:
        """The most capacity that even the smallest lot can keep from other work, in the same unit."""
        return 0.0

    def carry(self, change: Change, held: dict[str, str | None]) -> None:
        """Store these entries of `carried` in the plant's data."""
        self.carried |= held


def shop_of(plant: Plant) -> Shop:
    return job(plant, "shop").Shop(plant)


def machine_capacity(code: str, label: str, hours: float) -> Capacity:
    names = {"name": code}
    return Capacity(
        "machines", code, label % names, "h", hours, one_more=_("One more hour of %(name)s") % names, fractional=True
    )


def plant_capacity(code: str, label: str, unit: str, own: float | None, one_more: str) -> Capacity:
    return Capacity("plant", code, label, unit, own, one_more=one_more, fractional=True)
