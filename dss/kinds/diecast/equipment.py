"""A die-casting plant's machines, tools and crew, and its problem file, whose pieces are shots."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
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
from dss.kinds.rolling.base.periods import WorkPeriod
from orders.errors import ConflictError
from orders.models import CastingMachine, MachineHours, Part, Plant, Route, SetupCrew, ToolSet
from orders.services.writing import Change
from solvers.diecast.problem import Problem
from solvers.rolling.periods import each_period

TRIAL_HOURS = 8.0


class DiecastEquipment(Equipment):
    HORIZON_DAYS = 42
    MAY_BE_LATE = False

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant)
        self.machines = {row.code: row for row in CastingMachine.objects.filter(plant=plant).select_related("mounted")}
        self.carried = {code: row.mounted.code if row.mounted else None for code, row in self.machines.items()}
        special = MachineHours.objects.filter(plant=plant).values_list("cycle", "machine__code", "hours")
        self.special_hours = {(cycle, machine): hours for cycle, machine, hours in special}
        self.routes: dict[str, dict[str, Route]] = defaultdict(dict)
        for route in Route.objects.filter(plant=plant).select_related("part", "machine"):
            self.routes[route.part.code][route.machine.code] = route
        self.tool_counts = dict(ToolSet.objects.filter(plant=plant).values_list("part__code", "tools"))
        crews = SetupCrew.objects.filter(plant=plant).values_list("hours", flat=True)
        self.crew_hours = sum(crews) if crews else None
        self.share_worked = cache(lambda cycle: self.calendar.week.share_worked(self.calendar.days(cycle)))

    def require_equipment(self) -> None:
        if not self.machines:
            raise ConflictError(_("The plant has no casting machine. Add one under Plant data, then plan."))
        if not self.routes:
            raise ConflictError(
                _("No part has a route. Say under Plant data which machines each tool fits, then plan.")
            )

    def periods(self, cycles: range) -> list[WorkPeriod]:
        """A cycle with no working day has no period, unless a machine is given hours in it."""
        given = {cycle for (cycle, _machine), hours in self.special_hours.items() if hours}
        return [
            WorkPeriod(cycle, min(self.calendar.delivery(cycle), self.calendar.ends(cycle)))
            for cycle in cycles
            if cycle in given or self.share_worked(cycle)
        ]

    def hours(self, machine: str, period: WorkPeriod, usual: float | None = None) -> float:
        """Holidays lower a machine's usual hours, but not those that are set for one cycle."""
        share, usual = self.share_worked(period.cycle), self.machines[machine].hours if usual is None else usual
        return self.special_hours.get((period.cycle, machine), usual if share == 1 else round(usual * share, 4))

    def tools(self, item: StockItem) -> int:
        return self.tool_counts.get(item.part, 1)

    def obstacle(self, item: StockItem) -> str | None:
        if item.id != item.part:
            return "other_alloy"
        return "no_route" if item.part not in self.routes else None if self.tools(item) else "no_tool"

    def machines_for(self, item: StockItem) -> int:
        return len(self.routes.get(item.part, ()))

    def capacity_per_mould(self, item: StockItem) -> float:
        """Hours of its fastest machine."""
        return min(map(hours_per_shot, self.routes.get(item.part, {}).values()), default=0.0)

    def setup_costs(self) -> dict[str, Any]:
        return {part: {name: route.setup_cost for name, route in own.items()} for part, own in self.routes.items()}

    def dearest_setup(self, item: StockItem) -> float:
        return max((route.setup_cost for route in self.routes.get(item.part, {}).values()), default=0.0)

    def problem(self, periods: list[WorkPeriod], wanted: Sequence[ItemDemand], choices: Choices) -> ProblemFile:
        tried, parts = choices.capacities, {each.item.id for each in wanted}
        crew_hours = tried.plant.get("crew_hours", self.crew_hours)
        return {
            "kind": "diecast",
            "version": 1,
            "periods": [{"id": period.id, "crew_hours": crew_hours} for period in periods],
            "machines": [
                {
                    "id": code,
                    "hours": [self.hours(code, period, tried.machines.get(code)) for period in periods],
                    "mounted": part if part in parts and code in self.routes.get(part or "", {}) else None,
                }
                for code, part in self.carried.items()
            ],
            "parts": [self._part(each, choices.weight("setups")) for each in wanted],
        }

    def capacities(self) -> list[Capacity]:
        label, one_more = _("Setup crew: time per cycle"), _("One more hour of the setup crew")
        return [
            *(machine_capacity(code, _("%(name)s: time per cycle"), row.hours) for code, row in self.machines.items()),
            plant_capacity("crew_hours", label, "h", self.crew_hours, one_more),
        ]

    def store_carried(self, change: Change, held: dict[str, str | None]) -> None:
        parts = {
            part.code: part for part in Part.objects.filter(plant=self.plant, code__in=set(held.values()) - {None})
        }
        moved = [self.machines[code] for code, part in held.items() if self.carried.get(code, part) != part]
        for machine in moved:
            machine.mounted = parts.get(held[machine.code] or "")
        change.update_all(moved, ["mounted"])
        super().store_carried(change, held)

    def _part(self, wanted: ItemDemand, setup_weight: float) -> dict[str, Any]:
        return {
            "id": wanted.item.id,
            "tools": self.tools(wanted.item),
            "initial_stock": wanted.initial_stock,
            "demand_min": wanted.demand,
            "demand_max": [least + extra for least, extra in zip(wanted.demand, wanted.extra, strict=True)],
            "margin": wanted.margin,
            "holding_cost": wanted.holding_cost,
            "machines": {
                code: {
                    "hours_per_piece": hours_per_shot(route),
                    "setup_hours": route.setup_hours,
                    "setup_cost": round(route.setup_cost * setup_weight, 4),
                    "ramp_hours": route.ramp_hours,
                    "ramp_pieces": route.ramp_shots,
                }
                for code, route in self.routes.get(wanted.item.id, {}).items()
            },
        }


def hours_per_shot(route: Route) -> float:
    return round(1 / route.shots_per_hour, 9)


def capacity_trials(problem: Problem) -> Iterator[CapacityTrial]:
    for machine in problem.machines:
        hours = [usual + TRIAL_HOURS for usual in each_period(machine.hours, len(problem.periods))]
        machines = [changed(each, hours=hours) if each is machine else each for each in problem.machines]
        yield CapacityTrial("machines", machine.id, TRIAL_HOURS, changed(problem, machines=machines))
    if problem.periods[0].crew_hours is not None:
        periods = [changed(period, crew_hours=(period.crew_hours or 0) + TRIAL_HOURS) for period in problem.periods]
        yield CapacityTrial("plant", "crew_hours", TRIAL_HOURS, changed(problem, periods=periods))
