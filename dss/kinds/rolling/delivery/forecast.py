"""The outlook: plan a horizon, take its first cycle as released, and plan again from what that leaves."""

from dataclasses import replace

import solvers
from dss.core.answers import CycleLoad, Expectation, Forecast
from dss.core.choices import Choices
from dss.kinds.rolling.base.causes import WAITS, why_no_date
from dss.kinds.rolling.base.items import delivery_after
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.schedule import Schedule
from dss.kinds.rolling.base.set_aside import set_aside
from dss.kinds.rolling.base.stock import projected_stock
from dss.kinds.rolling.planning.booking import Booker
from dss.kinds.rolling.planning.problem import ProblemBuilder, all_demand
from orders.models import Plant
from solvers.core.stop import Stop

CYCLES = 12
LONGEST_SOLVE = 1.5


class RollingForecast:
    def __init__(self, kind: RollingKind, plant: Plant, cycle: int, choices: Choices) -> None:
        self.kind, self.equipment, self.cycle, self.choices = kind, kind.equipment(plant), cycle, choices
        self.equipment.require_equipment()
        self.stock = projected_stock(plant)
        self.left = {line.key: line for line in all_demand(plant)}
        self.forecast = Forecast([], {})

    def run(self, stop: Stop) -> Forecast:
        for key, cause in set_aside(self.equipment, self.left.values()).items():
            self._set_expectation(key, Expectation(cause=cause, reasons=[WAITS[cause][1]]))
        for to_go in range(CYCLES, 0, -1):
            if not self.left or stop():
                break
            if self.equipment.horizon(self.cycle):
                if (schedule := self._plan(stop, to_go)) is None:
                    break
                self._release(schedule)
            self.cycle += 1
        self._book_the_rest()
        return self.forecast

    def _plan(self, stop: Stop, to_go: int) -> Schedule | None:
        """None where no plan is found in the time."""
        from solvers.closest.solving import solve_closest

        builder = ProblemBuilder(self.kind, self.equipment, self.cycle, self.choices)
        snapshot = builder.snapshot(list(self.left.values()), self.stock)
        seconds = min(LONGEST_SOLVE, stop.remaining / to_go)
        problems = [solvers.read_problem(snapshot.problem)]
        urgency, cancelled = snapshot.facts["urgency"], stop.cancelled
        plan = solve_closest(
            problems[0], urgency, time_limit=seconds, cancelled=cancelled, on_eased=problems.append
        ).plan
        snapshot = replace(snapshot, problem=problems[-1].model_dump())
        return self.kind.schedule(snapshot, plan.model_dump()) if plan.found else None

    def _release(self, schedule: Schedule) -> None:
        shipped = schedule.shipped(schedule.released)
        for key, castings in shipped.items():
            line = self.left[key]
            if castings < line.castings:
                self.left[key] = replace(line, castings=line.castings - castings)
            else:
                self._set_expectation(key, Expectation(schedule.ready_on(key), self.cycle))
        for item in schedule.items.values():
            self.stock[item.key] = schedule.stock_after(item, schedule.released)
        self.equipment.carried |= schedule.carried()
        self.forecast.cycles.append(self._load(schedule, shipped.keys() & schedule.lines.keys()))

    def _load(self, schedule: Schedule, served: set[str]) -> CycleLoad:
        return {
            "cycle": self.cycle,
            "delivery": schedule.facts["delivery"],
            "lines": len(served),
            "late_lines": len(served.intersection(schedule.late)),
            "metal": schedule.metal_by_alloy(schedule.released),
            "loads": [
                {"name": load.name, "unit": load.unit, "used": round(load.used, 1), "capacity": round(load.capacity, 1)}
                for load in schedule.utilisation(schedule.released)
            ],
        }

    def _book_the_rest(self) -> None:
        booker = Booker(self.kind, self.equipment, self.cycle, self.stock)
        queue = booker.queue(self.left.values())
        for each, slot in zip(queue, booker.book(queue), strict=True):
            if slot:
                period = booker.periods[max(each.due, slot.finish)]
                delivery = delivery_after(period.day, each.line.extra_days, self.equipment.calendar.week)
                self._set_expectation(each.line.key, Expectation(delivery, period.cycle, rough=True))
            else:
                cause, reasons = why_no_date(self.equipment.obstacle(each.item))
                self._set_expectation(each.line.key, Expectation(cause=cause, reasons=reasons))

    def _set_expectation(self, key: str, expectation: Expectation) -> None:
        if line_id := self.left.pop(key).id:
            self.forecast.lines[line_id] = expectation
