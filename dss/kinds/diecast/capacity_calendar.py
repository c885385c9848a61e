"""Booking a die-casting plant's machines."""

from collections import defaultdict
from math import inf

from dss.kinds.diecast.equipment import DiecastEquipment, hours_per_shot
from dss.kinds.rolling.base.capacity_calendar import CapacityCalendar
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod
from orders.models import Route
from solvers.core.base import within


class DiecastCalendar(CapacityCalendar[DiecastEquipment]):
    """In each period a machine may start, with no setup, on one tool that was set up on it in the period before."""

    def __init__(self, equipment: DiecastEquipment, periods: list[WorkPeriod], share: float) -> None:
        super().__init__(equipment, periods, share)
        self.hours = [
            {code: equipment.hours(code, period) * share for code in equipment.machines} for period in periods
        ]
        self.crew_hours = [inf if equipment.crew_hours is None else equipment.crew_hours] * len(periods)
        # By period and part, the machines that it is booked on.
        self.running: dict[tuple[int, str], set[str]] = defaultdict(set)
        # By period and machine, the part whose tool stays mounted from the period before.
        self.carried = {(0, code): part for code, part in equipment.carried.items()}

    def take(self, period: int, item: StockItem, moulds: int) -> int:
        left, running, hours = moulds, self.running[period, item.part], self.hours[period]
        routes = self.equipment.routes[item.part]
        ready = running | {code for code in routes if self._may_stay(period, code, item.part)}
        for code in sorted(routes, key=lambda code: (code not in ready, *_rank(routes[code], hours[code], moulds))):
            route, mounted = routes[code], code in ready
            crew_hours = 0.0 if mounted else route.setup_hours
            lost = (
                0.0 if mounted else crew_hours + max(0.0, route.ramp_hours - route.ramp_shots * hours_per_shot(route))
            )
            shots = min(left, int((hours[code] - lost) / hours_per_shot(route)))
            has_tool = code in running or len(running) < self.equipment.tools(item)
            if shots > 0 and has_tool and within(crew_hours, self.crew_hours[period]):
                if mounted and code not in running:
                    self.carried[period, code] = item.part
                running.add(code)
                hours[code] -= lost + shots * hours_per_shot(route)
                self.crew_hours[period] -= crew_hours
                left -= shots
        return moulds - left

    def _may_stay(self, period: int, machine: str, part: str) -> bool:
        if (period, machine) in self.carried:
            return self.carried[period, machine] == part
        set_up_before = machine in self.running[period - 1, part] and self.carried.get((period - 1, machine)) != part
        return set_up_before or period == self.prepared


def _rank(route: Route, hours: float, shots: int) -> tuple[float, float]:
    """The fastest machine that holds the whole lot comes first, and otherwise the one that holds most of it."""
    room = (hours - route.setup_hours - route.ramp_hours) * route.shots_per_hour
    return -route.shots_per_hour if room >= shots else 0.0, -room
