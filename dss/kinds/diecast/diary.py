"""Booking a die-casting plant's machines."""

from collections import defaultdict
from math import inf

from dss.kinds.diecast.shop import Shop, hours_per_shot
from dss.kinds.rolling import diary
from dss.kinds.rolling.items import Item
from dss.kinds.rolling.periods import Period
from solvers.base import within


class Diary(diary.Diary):
    """It counts on no tool staying mounted between cycles but those that are on the machines now."""

    def __init__(self, shop: Shop, periods: list[Period], share: float) -> None:
        super().__init__(shop, periods, share)
        self.hours = [{code: shop.hours(code, period) * share for code in shop.machines} for period in periods]
        self.crew_hours = [inf if shop.crew_hours is None else shop.crew_hours] * len(periods)
        # By period and part, the machines that it is booked on.
        self.running: dict[tuple[int, str], set[str]] = defaultdict(set)

    def take(self, period: int, item: Item, moulds: int) -> int:
        left, running, hours = moulds, self.running[period, item.part], self.hours[period]
        routes = self.shop.routes[item.part]
        for code in sorted(routes, key=lambda code: (code not in running, -hours[code] * routes[code].shots_per_hour)):
            route = routes[code]
            mounted = code in running or (period == 0 and self.shop.carried[code] == item.part)
            crew_hours = 0.0 if mounted else route.setup_hours
            lost = (
                0.0 if mounted else crew_hours + max(0.0, route.ramp_hours - route.ramp_shots * hours_per_shot(route))
            )
            shots = min(left, int((hours[code] - lost) / hours_per_shot(route)))
            has_tool = code in running or len(running) < self.shop.tools(item)
            if shots > 0 and has_tool and within(crew_hours, self.crew_hours[period]):
                running.add(code)
                hours[code] -= lost + shots * hours_per_shot(route)
                self.crew_hours[period] -= crew_hours
                left -= shots
        return moulds - left
