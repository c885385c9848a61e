"""A small foundry's furnaces and days, and its problem file."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.plan_view import Capacity
from dss.core.snapshot import ProblemFile
from dss.kinds.rolling.base.equipment import (
    CapacityTrial,
    Equipment,
    ItemDemand,
    changed,
    plant_capacity,
)
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod, require_shift, shifts_worked
from orders.errors import ConflictError
from orders.models import Furnace, Plant
from solvers.core.base import within
from solvers.daily.problem import Problem


class DailyEquipment(Equipment):
    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.furnaces = list(Furnace.objects.filter(plant=plant))

    def require_equipment(self) -> None:
        if not self.furnaces:
            raise ConflictError(_("The plant has no furnace. Add one under Plant data, then plan."))
        require_shift(self.calendar)

    def periods(self, cycles: range) -> list[WorkPeriod]:
        worked = shifts_worked(self.calendar, cycles)
        days = ((key, list(shifts)) for key, shifts in groupby(worked, lambda p: (p.cycle, p.day)))
        return [
            WorkPeriod(cycle, day, "", sum(each.hours for each in shifts), any(each.special for each in shifts))
            for (cycle, day), shifts in days
        ]

    def obstacle(self, item: StockItem) -> str | None:
        return None if any(within(item.mould_kg, furnace.capacity_kg) for furnace in self.furnaces) else "too_heavy"

    def setup_costs(self) -> dict[str, Any]:
        return {furnace.code: furnace.heat_cost for furnace in self.furnaces}

    def dearest_setup(self, item: StockItem) -> float:
        return max(furnace.heat_cost for furnace in self.furnaces)

    def setups_for(self, item: StockItem, moulds: int) -> int:
        """Heats of the largest furnace."""
        return -(-moulds // max(1, int(self.capacity_per_setup() / item.mould_kg)))

    def capacity_per_setup(self) -> float:
        return max(furnace.capacity_kg for furnace in self.furnaces)

    def problem(self, periods: list[WorkPeriod], wanted: Sequence[ItemDemand], choices: Choices) -> ProblemFile:
        usual = self._longest_day()
        more = choices.capacities.plant.get("day_hours", usual) - usual
        return {
            "kind": "daily",
            "version": 1,
            "periods": [{"id": period.id, "hours": period.hours_with(more)} for period in periods],
            "furnaces": [
                {
                    "id": furnace.code,
                    "capacity_kg": furnace.capacity_kg,
                    "heat_hours": heat_hours(furnace),
                    "heat_cost": round(furnace.heat_cost * choices.weight("setups"), 4),
                }
                for furnace in self.furnaces
            ],
            "items": [
                {
                    "id": each.item.id,
                    "alloy": each.item.alloy,
                    "weight_kg": each.item.mould_kg,
                    "demand": each.demand,
                    "initial_stock": each.initial_stock,
                    "holding_cost": each.holding_cost,
                    "backlog_cost": each.backlog_cost,
                }
                for each in wanted
            ],
        }

    def capacities(self) -> list[Capacity]:
        label, one_more = _("Melting time in a day"), _("One more hour a day")
        return [plant_capacity("day_hours", label, "h", self._longest_day(), one_more)]

    def _longest_day(self) -> float:
        return max(sum(shift.hours for shift in self.calendar.week.shifts if day in shift.weekdays) for day in range(7))


def heat_hours(furnace: Furnace) -> float:
    """Rounded down, so that three heats of 160 minutes still fit in eight hours."""
    return int(furnace.heat_minutes / 60 * 10_000 + 1e-6) / 10_000


def capacity_trials(problem: Problem) -> Iterator[CapacityTrial]:
    """Each day gets the time of one more heat, since less could add nothing."""
    step = max(furnace.heat_hours for furnace in problem.furnaces)
    periods = [changed(period, hours=period.hours + step) for period in problem.periods]
    yield CapacityTrial("plant", "day_hours", step, changed(problem, periods=periods))
