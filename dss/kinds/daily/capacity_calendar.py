"""Booking a small foundry's days."""

from collections import defaultdict

from dss.kinds.daily.equipment import Shop, heat_hours
from dss.kinds.rolling.base import capacity_calendar as diary
from dss.kinds.rolling.base.items import Item
from dss.kinds.rolling.base.periods import Period
from orders.models import Furnace
from solvers.core.base import within


class Diary(diary.Diary):
    """The margin is left free in each heat, since a share of a day's hours may be less than any heat takes."""

    def __init__(self, shop: Shop, periods: list[Period], share: float) -> None:
        super().__init__(shop, periods, share)
        self.hours = [period.hours for period in periods]
        self.room_kg: dict[tuple[int, str], list[float]] = defaultdict(list)

    def take(self, period: int, item: Item, moulds: int) -> int:
        heats, left = self.room_kg[period, item.alloy], moulds
        for index, room_kg in enumerate(heats):
            poured = min(left, int(room_kg / item.mould_kg + 1e-9))
            heats[index], left = room_kg - poured * item.mould_kg, left - poured
        while left and (furnace := self._furnace(period, item)):
            room_kg = max(item.mould_kg, furnace.capacity_kg * self.share)
            poured = min(left, int(room_kg / item.mould_kg + 1e-9))
            heats.append(room_kg - poured * item.mould_kg)
            self.hours[period] -= heat_hours(furnace)
            left -= poured
        return moulds - left

    def _furnace(self, period: int, item: Item) -> Furnace | None:
        able = (
            furnace
            for furnace in self.shop.furnaces
            if within(heat_hours(furnace), self.hours[period]) and within(item.mould_kg, furnace.capacity_kg)
        )
        return max(able, key=lambda furnace: furnace.capacity_kg / furnace.heat_minutes, default=None)
