"""A small foundry's plan: heats, day by day."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dss.kinds.rolling.base.schedule import PlannedLot, Schedule, Utilisation
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem


@dataclass(frozen=True)
class TimedHeat:
    """`turn` is its place in the day, from 1, and `start_hours` when it starts."""

    period: int
    turn: int
    furnace: str
    alloy: str
    moulds: dict[str, int]
    start_hours: float
    hours: float
    poured_kg: float
    capacity_kg: float


class DailySchedule(Schedule[Problem, Plan]):
    problem_type, plan_type = Problem, Plan
    SETUPS, SETUP_COST, MOULDS, PLACE = _("Heats"), _("Melt cost"), _("Moulds"), _("Furnace")
    UNIT = "moulds"

    @cached_property
    def heats(self) -> list[TimedHeat]:
        """The heats in running order, which keeps a day's heats of one alloy together."""
        furnaces = {furnace.id: furnace for furnace in self.problem.furnaces}
        heats: list[TimedHeat] = []
        for heat in sorted(self.plan.heats, key=lambda h: (self.index[h.period], h.alloy, h.furnace)):
            period, furnace = self.index[heat.period], furnaces[heat.furnace]
            before = heats[-1] if heats and heats[-1].period == period else None
            moulds = {name: count for name, count in sorted(heat.items.items()) if count}
            heats.append(
                TimedHeat(
                    period=period,
                    turn=before.turn + 1 if before else 1,
                    furnace=heat.furnace,
                    alloy=heat.alloy,
                    moulds=moulds,
                    start_hours=before.start_hours + before.hours if before else 0.0,
                    hours=furnace.heat_hours,
                    poured_kg=sum(self.items[name].mould_kg * count for name, count in moulds.items()),
                    capacity_kg=furnace.capacity_kg,
                )
            )
        return heats

    def read_lots(self) -> Iterator[PlannedLot]:
        for heat in self.heats:
            for name, moulds in heat.moulds.items():
                yield PlannedLot(heat.period, heat.furnace, heat.turn, self.items[name], heat.alloy, moulds)

    def setups(self) -> Iterator[tuple[int, float]]:
        return ((heat.period, self.facts["setup_costs"][heat.furnace]) for heat in self.heats)

    def utilisation_by_period(self) -> Iterator[tuple[int, Utilisation]]:
        used = {heat.period: heat.start_hours + heat.hours for heat in self.heats}
        for index, period in enumerate(self.problem.periods):
            yield index, Utilisation("", "day_hours", used.get(index, 0.0), period.hours)

    def fills(self) -> list[Utilisation]:
        return [
            Utilisation(name, "fill", sum(heat.poured_kg for heat in own) / 1000, len(own) * own[0].capacity_kg / 1000)
            for name in sorted({heat.furnace for heat in self.heats})
            if (own := [heat for heat in self.heats if heat.furnace == name])
        ]
