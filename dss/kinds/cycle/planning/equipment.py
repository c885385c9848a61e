"""A plant's equipment, read once, and stated as a problem file states it for any cycle."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from dss.core.choices import Capacities
from dss.core.snapshot import ProblemFile
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import Alloy, AlloyPair, CapacityOverride, Furnace, Operation, Plant, Reactor
from solvers.cycle.plan import Heat

WASH = "WASH"


@dataclass(frozen=True)
class JobbingEquipment:
    plant: Plant
    calendar: Calendar
    alloys: list[Alloy]
    pairs: list[tuple[str, str, str]]
    reactors: list[Reactor]
    furnaces: list[Furnace]
    operations: list[Operation]
    overrides: list[CapacityOverride]

    @classmethod
    def of(cls, plant: Plant) -> "JobbingEquipment":
        furnaces = Furnace.objects.filter(plant=plant).select_related("reactor", "last_alloy")
        return cls(
            plant,
            Calendar.of(plant),
            list(Alloy.objects.filter(plant=plant)),
            list(AlloyPair.objects.filter(plant=plant).values_list("before__code", "after__code", "rule")),
            list(Reactor.objects.filter(plant=plant)),
            list(furnaces.prefetch_related("alloys")),
            list(Operation.objects.filter(plant=plant).select_related("stage")),
            list(CapacityOverride.objects.filter(plant=plant).select_related("reactor", "furnace", "operation")),
        )

    def after(self, heats: list[Heat]) -> "JobbingEquipment":
        """The same equipment, with the alloys that a plan's heats leave in the furnaces."""
        alloys = {alloy.code: alloy for alloy in self.alloys}
        last = {heat.furnace: heat.alloy for heat in heats}
        furnaces = [copy(furnace) for furnace in self.furnaces]
        for furnace in furnaces:
            if furnace.code in last:
                furnace.last_alloy = alloys.get(last[furnace.code])
        return replace(self, furnaces=furnaces)

    def require_furnace(self) -> None:
        if not self.furnaces:
            raise ConflictError(_("This plant has no furnace yet. Add a reactor and a furnace under Plant data."))

    @cached_property
    def largest_heat_kg(self) -> dict[str, float]:
        """By alloy: the capacity of the largest furnace that may melt it."""
        return {
            alloy.code: max(
                (f.capacity_kg for f in self.furnaces if alloy in (f.alloys.all() or [alloy])),
                default=0.0,
            )
            for alloy in self.alloys
        }

    @cached_property
    def wash_alloy(self) -> str | None:
        """What a wash heat melts, where any pair is forbidden: the plant's own WASH if that can bridge every pair in
        every furnace, and else an alloy that only the problem files have."""
        ruled = {code for *pair, rule in self.pairs if rule == AlloyPair.Rule.FORBIDDEN for code in pair}
        if not ruled:
            return None
        for alloy in self.alloys:
            everywhere = all(alloy in (furnace.alloys.all() or [alloy]) for furnace in self.furnaces)
            if alloy.code.upper() == WASH and alloy.code not in ruled and everywhere:
                return alloy.code
        return unused_wash_name(alloy.code for alloy in self.alloys)

    def usual_capacities(self) -> Capacities:
        """The plant's defaults. An absent furnace has no limit."""
        return Capacities.model_construct(
            reactors={reactor.code: reactor.max_heats for reactor in self.reactors},
            furnaces={furnace.code: furnace.max_heats for furnace in self.furnaces if furnace.max_heats is not None},
            operations={operation.code: operation.capacity_min for operation in self.operations},
        )

    def capacities(self, cycle: int, trial: Capacities) -> Capacities:
        """The plant's defaults, under the cycle's overrides, under a scenario's."""
        usual, overrides = self.usual_capacities(), [each for each in self.overrides if each.cycle == cycle]
        return Capacities(
            reactors=usual.reactors
            | {override.reactor.code: override.max_heats for override in overrides if override.reactor}
            | trial.reactors,
            furnaces=usual.furnaces
            | {override.furnace.code: override.max_heats for override in overrides if override.furnace}
            | trial.furnaces,
            operations=usual.operations
            | {override.operation.code: override.capacity_min for override in overrides if override.operation}
            | trial.operations,
        )

    def problem_file(self, cycle: int, trial: Capacities) -> ProblemFile:
        """A problem file, all but its items and locks."""
        return self._problem_file(self.capacities(cycle, trial))

    def usual_problem_file(self) -> ProblemFile:
        return self._problem_file(self.usual_capacities())

    def _problem_file(self, limits: Capacities) -> ProblemFile:
        codes = [alloy.code for alloy in self.alloys]
        wash = [self.wash_alloy] if self.wash_alloy and self.wash_alloy not in codes else []
        return {
            "kind": "cycle",
            "version": 1,
            "alloys": codes + wash,
            **{
                name: [[before, after] for before, after, rule in self.pairs if rule == name]
                for name in AlloyPair.Rule.values
            },
            "reactors": [{"id": reactor.code, "max_heats": limits.reactors[reactor.code]} for reactor in self.reactors],
            "furnaces": [_furnace(furnace, limits.furnaces.get(furnace.code), wash) for furnace in self.furnaces],
            "operations": [
                {
                    "id": operation.code,
                    "stage": operation.stage.code,
                    "capacity_min": round(limits.operations[operation.code], 4),
                    "exchange_min": round(operation.exchange_min, 4),
                }
                for operation in self.operations
            ],
        }


def unused_wash_name(alloys: Iterable[str]) -> str:
    taken = {alloy.upper() for alloy in alloys}
    return next(name for marks in range(len(taken) + 1) if (name := WASH + "*" * marks) not in taken)


def _furnace(furnace: Furnace, max_heats: int | None, wash: list[str]) -> dict[str, Any]:
    entry = {
        "id": furnace.code,
        "reactor": str(furnace.reactor),
        "capacity_kg": round(furnace.capacity_kg, 4),
        "heat_cost": furnace.heat_cost,
        "economy": furnace.economy,
        "last_alloy": furnace.last_alloy and furnace.last_alloy.code,
        "max_heats": max_heats,
        "heat_minutes": furnace.heat_minutes,
    }
    allowed = [alloy.code for alloy in furnace.alloys.all()]
    return entry | {"alloys": allowed + wash} if allowed else entry
