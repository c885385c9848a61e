"""A plant's equipment, read once, and stated as a problem file states it for any cycle."""

from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.db.models import Q
from django.utils.translation import gettext as _

from dss.core.choices import Capacities, Choices
from dss.core.mould_limits import FLASK, PATTERN, is_mould_limit
from dss.core.snapshot import ProblemFile
from dss.kinds.cycle.days.capacity import WorkingCapacity, working_capacity
from dss.kinds.demand import Demand
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import Alloy, AlloyPair, CapacityOverride, Furnace, Operation, Part, Plant, Reactor
from solvers.cycle.booking.requests import MOULD_STAGE
from solvers.cycle.plan import Heat

WASH = "WASH"
NO_LIMIT = 10**9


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
    # By part code, the moulds per cycle of its pattern and of its flask size, each by its id in problem files.
    part_limits: dict[str, dict[str, int]] = field(default_factory=dict)
    # Those of them that the problem files state: see `limiting`.
    mould_limits: dict[str, int] = field(default_factory=dict)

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
            _part_limits(plant),
        )

    def limiting(self, lines: Iterable[Demand], choices: Choices | None = None) -> "JobbingEquipment":
        """The same equipment with the limits that matter to these lines.

        Those are their flask sizes, and the patterns that cannot make all their moulds in one cycle or are being tried.
        """
        if not self.part_limits:
            return self
        trials = [choices.capacities, *choices.later_capacities.values()] if choices else []
        tried = {name for trial in trials for name in trial.operations}
        wanted, limits = Counter[str](), {}
        for line in lines:
            for name, moulds in self.part_limits.get(line.part, {}).items():
                wanted[name] += 0 if line.on_hold else line.moulds
                if wanted[name] > moulds or name in tried or name.startswith(FLASK):
                    limits[name] = moulds
        return replace(self, mould_limits=dict(sorted(limits.items())))

    def stating(self, problem: ProblemFile) -> "JobbingEquipment":
        """The same equipment with the mould limits that a problem file has, at the plant's figures of today."""
        stated = filter(is_mould_limit, (operation["id"] for operation in problem["operations"]))
        return replace(self, mould_limits={name: self.every_mould_limit.get(name, NO_LIMIT) for name in stated})

    @cached_property
    def every_mould_limit(self) -> dict[str, int]:
        return {name: moulds for limits in self.part_limits.values() for name, moulds in limits.items()}

    def limits_on(self, part: str) -> dict[str, int]:
        """The `mould_limits` that a part's moulds count against."""
        if (limits := self.part_limits.get(part)) is None:
            return {}
        return {name: moulds for name, moulds in limits.items() if name in self.mould_limits}

    def cycles_to_mould(self, line: Demand) -> int:
        """The cycles that the line needs even with its pattern and its flasks to itself."""
        if not line.partial or (limits := self.part_limits.get(line.part)) is None:
            return 1
        return max([1, *(-(-line.moulds // moulds) for moulds in limits.values() if moulds)])

    def item_fields(self, line: Demand) -> dict[str, Any]:
        fields = line.item_fields()
        if limits := self.limits_on(line.part):
            fields["minutes"] = line.minutes | dict.fromkeys(limits, 1.0)
        return fields

    def after(self, heats: list[Heat]) -> "JobbingEquipment":
        """The same equipment, with the alloys that a plan's heats leave in the furnaces."""
        alloys = {alloy.code: alloy for alloy in self.alloys}
        last = {heat.furnace: heat.alloy for heat in heats}
        furnaces = [copy(furnace) for furnace in self.furnaces]
        for furnace in furnaces:
            if furnace.code in last:
                furnace.last_alloy = alloys.get(last[furnace.code])
        return replace(self, furnaces=furnaces)

    @cached_property
    def largest_heat_kg(self) -> dict[str, float]:
        """By alloy: what the largest furnace that may melt it has for moulds."""
        return {alloy.code: max(self.usable_kg(alloy.code).values(), default=0.0) for alloy in self.alloys}

    def usable_kg(self, alloy: str) -> dict[str, float]:
        """By code, what a heat has for moulds in each furnace that may melt the alloy."""
        return {
            furnace.code: furnace.usable_kg
            for furnace in self.furnaces
            if alloy in ([each.code for each in furnace.alloys.all()] or [alloy])
        }

    @cached_property
    def working(self) -> WorkingCapacity:
        return working_capacity(self.calendar, self.reactors, self.furnaces, self.operations)

    def differs(self, cycle: int) -> bool:
        """Whether the cycle's capacities may be other than the usual ones."""
        return self.working.differs(cycle) or any(each.cycle == cycle for each in self.overrides)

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
        return self.working.usual

    def capacities(self, cycle: int, trial: Capacities) -> Capacities:
        """What the cycle's days allow, under the cycle's overrides, under a scenario's."""
        usual, overrides = self.working.of(cycle), [each for each in self.overrides if each.cycle == cycle]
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
            ]
            + [
                {
                    "id": name,
                    "stage": MOULD_STAGE,
                    "capacity_min": float(int(limits.operations.get(name, moulds))),
                    "exchange_min": 0.0,
                }
                for name, moulds in self.mould_limits.items()
            ],
        }


def require_furnace(plant: Plant) -> None:
    if not Furnace.objects.filter(plant=plant).exists():
        raise ConflictError(_("This plant has no furnace yet. Add a reactor and a furnace under Plant data."))


def unused_wash_name(alloys: Iterable[str]) -> str:
    taken = {alloy.upper() for alloy in alloys}
    return next(name for marks in range(len(taken) + 1) if (name := WASH + "*" * marks) not in taken)


def _part_limits(plant: Plant) -> dict[str, dict[str, int]]:
    limited = Q(moulds_per_cycle__isnull=False) | Q(flask__moulds_per_cycle__isnull=False)
    rows = Part.objects.filter(limited, plant=plant).order_by()
    return {
        part: {name: most for name, most in ((PATTERN + part, own), (f"{FLASK}{flask}", shared)) if most is not None}
        for part, own, flask, shared in rows.values_list(
            "code", "moulds_per_cycle", "flask__code", "flask__moulds_per_cycle"
        )
    }


def _furnace(furnace: Furnace, max_heats: int | None, wash: list[str]) -> dict[str, Any]:
    entry = {
        "id": furnace.code,
        "reactor": str(furnace.reactor),
        "capacity_kg": furnace.usable_kg,
        "heat_cost": furnace.heat_cost,
        "economy": furnace.economy,
        "last_alloy": furnace.last_alloy and furnace.last_alloy.code,
        "max_heats": max_heats,
        "heat_minutes": furnace.heat_minutes,
    }
    allowed = [alloy.code for alloy in furnace.alloys.all()]
    return entry | {"alloys": allowed + wash} if allowed else entry
