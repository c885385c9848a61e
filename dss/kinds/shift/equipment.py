"""An automated foundry's furnace, machines and shifts, and its problem file, whose quantities are kilograms."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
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
    machine_capacity,
    plant_capacity,
)
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod, require_shift, shifts_worked
from orders.errors import ConflictError
from orders.models import Alloy, AlloySetup, MeltShop, MouldingMachine, MouldingRate, Plant
from orders.services.writing import Change
from solvers.shift.problem import Problem

FURNACE = "furnace"
TRIAL_SHARE = 0.1


class ShiftEquipment(Equipment):
    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.furnace = MeltShop.objects.filter(plant=plant).select_related("last_alloy").first()
        self.melt_kg_per_hour = self.furnace.melt_kg_per_hour if self.furnace else 0.0
        self.carried = {FURNACE: self.furnace.last_alloy.code if self.furnace and self.furnace.last_alloy else None}
        self.machines = dict(MouldingMachine.objects.filter(plant=plant).values_list("code", "moulds_per_hour"))
        self.own_rates: dict[str, dict[str, float]] = defaultdict(dict)
        rates = MouldingRate.objects.filter(plant=plant).values_list("part__code", "machine__code", "moulds_per_hour")
        for part, machine, rate in rates:
            self.own_rates[part][machine] = rate
        self.change_costs = dict.fromkeys(self.colours, 0.0)
        # By the alloy ordered, those that it may be poured in, its own first.
        self.pourable = {alloy: [alloy] for alloy in self.colours}
        for row in AlloySetup.objects.filter(plant=plant).select_related("alloy").prefetch_related("stands_in_for"):
            self.change_costs[row.alloy.code] = row.setup_cost
            for other in set(row.stands_in_for.all()) - {row.alloy}:
                self.pourable[other.code].append(row.alloy.code)

    def require_equipment(self) -> None:
        if self.furnace is None:
            raise ConflictError(_("The plant has no furnace. Add one under Plant data, then plan."))
        if not self.machines:
            raise ConflictError(_("The plant has no moulding machine. Add one under Plant data, then plan."))
        require_shift(self.calendar)

    def periods(self, cycles: range) -> list[WorkPeriod]:
        return list(shifts_worked(self.calendar, cycles))

    def moulds_per_hour(self, item: StockItem) -> dict[str, float]:
        return {machine: rate for machine, rate in self.own_rates.get(item.part, self.machines).items() if rate}

    def obstacle(self, item: StockItem) -> str | None:
        return None if self.moulds_per_hour(item) else "no_rate"

    def setup_costs(self) -> dict[str, Any]:
        return self.change_costs

    def dearest_setup(self, item: StockItem) -> float:
        """The change to its alloy, and the change away again."""
        return self.change_costs[item.alloy] + max(self.change_costs.values())

    def capacity_per_mould(self, item: StockItem) -> float:
        """Hours of the furnace or of its machines, whichever are more."""
        rate = sum(self.moulds_per_hour(item).values())
        return max(item.mould_kg / (self.melt_kg_per_hour or 1.0), 1 / (rate or 1.0))

    def capacity_per_setup(self) -> float:
        return self._longest_shift()

    def problem(self, periods: list[WorkPeriod], wanted: Sequence[ItemDemand], choices: Choices) -> ProblemFile:
        tried, usual, weight = choices.capacities, self._longest_shift(), choices.weight("setups")
        more = tried.plant.get("shift_hours", usual) - usual
        melt_rate = 1000 * tried.plant["melt_tonnes"] if "melt_tonnes" in tried.plant else self.melt_kg_per_hour
        speeds = {machine: tried.machines.get(machine, usual) / usual for machine in self.machines}
        return {
            "kind": "shift",
            "version": 1,
            "alloys": [
                {"id": alloy, "setup_cost": round(cost * weight, 4)} for alloy, cost in self.change_costs.items()
            ],
            "initial_alloy": self.carried[FURNACE],
            "periods": [{"id": each.id, "hours": each.hours_with(more), "melt_rate": melt_rate} for each in periods],
            "machines": list(self.machines),
            "items": [self._item(each, speeds) for each in wanted],
        }

    def capacities(self) -> list[Capacity]:
        usual, tonnes = self._longest_shift(), self.melt_kg_per_hour / 1000
        return [
            plant_capacity("shift_hours", _("Length of a shift"), "h", usual, _("One more hour a shift")),
            plant_capacity("melt_tonnes", _("Melt rate"), "t/h", tonnes, _("One more tonne an hour")),
            *(machine_capacity(code, _("%(name)s: work done in a shift"), usual) for code in self.machines),
        ]

    def store_carried(self, change: Change, held: dict[str, str | None]) -> None:
        if self.furnace and held.get(FURNACE, self.carried[FURNACE]) != self.carried[FURNACE]:
            self.furnace.last_alloy = Alloy.objects.filter(plant=self.plant, code=held[FURNACE] or "").first()
            change.save(self.furnace)
        super().store_carried(change, held)

    def _item(self, wanted: ItemDemand, speeds: dict[str, float]) -> dict[str, Any]:
        item, kg = wanted.item, wanted.item.mould_kg
        return {
            "id": item.id,
            "alloys": self.pourable[item.alloy],
            "rates": {name: round(rate * kg * speeds[name], 4) for name, rate in self.moulds_per_hour(item).items()},
            "demand": [round(moulds * kg, 4) for moulds in wanted.demand],
            "initial_stock": round(wanted.initial_stock * kg, 4),
            "holding_cost": round(wanted.holding_cost / kg, 8),
            "backlog_cost": wanted.backlog_cost and [round(cost / kg, 8) for cost in wanted.backlog_cost],
        }

    def _longest_shift(self) -> float:
        return max((shift.hours for shift in self.calendar.week.shifts), default=0.0)


def capacity_trials(problem: Problem) -> Iterator[CapacityTrial]:
    periods = problem.periods
    more_kg, hours = TRIAL_SHARE * periods[0].melt_rate or 1.0, max(1.0, *(period.hours for period in periods))
    longer = [changed(period, hours=period.hours + 1) for period in periods]
    faster = [changed(period, melt_rate=period.melt_rate + more_kg) for period in periods]
    yield CapacityTrial("plant", "shift_hours", 1, changed(problem, periods=longer))
    yield CapacityTrial("plant", "melt_tonnes", more_kg / 1000, changed(problem, periods=faster))
    for machine in problem.machines:
        items = [
            changed(item, rates=item.rates | {machine: item.rates.get(machine, 0) * (hours + 1) / hours})
            for item in problem.items
        ]
        yield CapacityTrial("machines", machine, 1, changed(problem, items=items))
