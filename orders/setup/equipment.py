"""Turns a newcomer's few answers into the equipment of each kind of plant."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orders.models import (
    Alloy,
    AlloySetup,
    CastingMachine,
    Furnace,
    MeltShop,
    MouldingMachine,
    Part,
    Plant,
    Reactor,
    Route,
    Shift,
)
from orders.models.melting import MOST_HEATS
from orders.models.shifts import Weekday
from orders.services.plants import set_working_week
from orders.services.writing import Change
from orders.setup import estimates

_MAIN_EQUIPMENT = {"cycle": Furnace, "daily": Furnace, "shift": MeltShop, "diecast": CastingMachine}
_ALLOY_CHANGE_HOURS = 2


class Week(NamedTuple):
    first_weekday: str = Weekday.MONDAY
    last_weekday: str = Weekday.FRIDAY
    hours: float = 8

    def days_in(self, period_days: int) -> int:
        """The most working days that a period has."""
        shift = Shift(first_weekday=self.first_weekday, last_weekday=self.last_weekday)
        days = sum(map(shift.works_on, range(7)))
        return days * (period_days // 7) + min(days, period_days % 7)


class FurnaceSize(NamedTuple):
    capacity_kg: float
    heat_cost: float | None = None  # None takes an estimate


@dataclass(frozen=True)
class Furnaces:
    """Of a jobbing or small foundry. They take turns, and so share the day's heats."""

    sizes: Sequence[FurnaceSize]
    heats_per_day: int

    def store(self, change: Change, week: Week) -> None:
        plant, reactor = change.plant, None
        if plant.kind == Plant.Kind.CYCLE:
            reactor = Reactor.objects.filter(plant=plant).first() or Reactor(plant=plant, code="R1")
            # Room for a day of overtime, which then adds its heats. The working days set the usual limit.
            reactor.max_heats = min(MOST_HEATS, self.heats_per_day * plant.period_days)
            reactor.heats_per_day = self.heats_per_day
            change.save(reactor)
        minutes = max(1, math.floor(60 * week.hours / self.heats_per_day))
        for number, (capacity_kg, cost) in enumerate(self.sizes, start=1):
            furnace = Furnace(plant=plant, code=f"F{number}", reactor=reactor, capacity_kg=capacity_kg)
            furnace.heat_minutes = minutes
            furnace.heat_cost = estimates.heat_cost(capacity_kg, plant.currency) if cost is None else cost
            change.save(furnace)
            estimates.mark([furnace] if cost is None else [], "heat_cost")


@dataclass(frozen=True)
class MouldingLines:
    """Of an automated foundry."""

    melt_kg_per_hour: float
    machines: int
    moulds_per_hour: float

    def store(self, change: Change, week: Week) -> None:
        plant = change.plant
        change.save(MeltShop(plant=plant, code="F1", melt_kg_per_hour=self.melt_kg_per_hour))
        for code in _free_codes(MouldingMachine, plant, self.machines):
            change.save(MouldingMachine(plant=plant, code=code, moulds_per_hour=self.moulds_per_hour))
        cost = estimates.setup_cost(_ALLOY_CHANGE_HOURS, plant.currency)
        priced = AlloySetup.objects.filter(plant=plant).values("alloy")
        alloys = Alloy.objects.filter(plant=plant).exclude(pk__in=priced)
        setups = change.create_all([AlloySetup(plant=plant, alloy=alloy, setup_cost=cost) for alloy in alloys])
        estimates.mark(setups, "setup_cost")


@dataclass(frozen=True)
class CastingMachines:
    """Of a die caster. Every part's tool is taken to fit every machine."""

    machines: int
    shots_per_hour: float
    setup_hours: float

    def store(self, change: Change, week: Week) -> None:
        plant = change.plant
        hours = week.hours * week.days_in(plant.period_days)
        codes = _free_codes(CastingMachine, plant, self.machines)
        machines = change.create_all([CastingMachine(plant=plant, code=code, hours=hours) for code in codes])
        figures = {"shots_per_hour": self.shots_per_hour, "setup_hours": self.setup_hours}
        figures["setup_cost"] = estimates.setup_cost(self.setup_hours, plant.currency)
        parts = Part.objects.filter(plant=plant)
        routes = [Route(plant=plant, part=part, machine=machine, **figures) for part in parts for machine in machines]
        estimates.mark(change.create_all(routes), "shots_per_hour", "setup_cost")


Equipment = Furnaces | MouldingLines | CastingMachines


def is_equipped(plant: Plant) -> bool:
    return bool(_MAIN_EQUIPMENT[plant.kind].objects.filter(plant=plant).exists())


def has_week(plant: Plant) -> bool:
    return bool(Shift.objects.filter(plant=plant).exists())


def equip(change: Change, equipment: Equipment, week: Week | None) -> None:
    """With no `week`, the plant keeps the shifts that it has."""
    if week is None:
        week = Week(hours=min(24, sum(shift.hours for shift in Shift.objects.filter(plant=change.plant))) or 8)
    elif change.plant.kind != Plant.Kind.DIECAST:
        set_working_week(change.plant, change.user, *week)
    equipment.store(change, week)


def _free_codes(model: type[MouldingMachine | CastingMachine], plant: Plant, machines: int) -> list[str]:
    """The codes that bring the plant's machines up to this many."""
    taken = set(model.objects.filter(plant=plant).values_list("code", flat=True))
    free = [code for number in range(1, machines + 1) if (code := f"M{number}") not in taken]
    return free[: max(0, machines - len(taken))]
