"""Quotes, the outlook and promises, for a plant with a rolling horizon."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from dss.core.answers import Answer, Forecast, Missed
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.delivery.forecast import RollingForecast
from dss.kinds.rolling.delivery.quoting import quote
from dss.models import Run
from dss.workbench.editing import main_choices
from orders.models import OrderLine, Plant
from solvers.core.stop import Stop


@dataclass(frozen=True)
class RollingDates:
    kind: RollingKind

    def quote(self, plant: Plant, cycle: int, lines: list[OrderLine]) -> list[Answer]:
        return quote(self.kind, plant, cycle, lines)

    def forecaster(self, plant: Plant, cycle: int) -> Callable[[Stop], Forecast]:
        return RollingForecast(self.kind, plant, cycle, main_choices(plant).lasting()).run

    def held_in_next_cycle(self, run: Run) -> list[str]:
        return run.input.facts.get("held_for", [])

    def promises_missed(self, run: Run) -> list[Missed]:
        """Only promises that fall due within the plan's horizon count."""
        schedule = self.kind.schedule_of(run)
        ships = {key: day for key in schedule.finished if (day := schedule.delivery(key))}
        promised = {key: date.fromisoformat(day) for key, day in sorted(schedule.facts["promised"].items())}
        return [Missed(key, day, ships.get(key)) for key, day in promised.items() if ships.get(key, date.max) > day]
