"""Booking a small foundry's days."""

from collections import defaultdict

from dss.kinds.daily.equipment import DailyEquipment, heat_hours
from dss.kinds.rolling.base.capacity_calendar import CapacityCalendar
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod
from orders.models import Furnace
from solvers.core.base import within


class DailyCalendar(CapacityCalendar[DailyEquipment]):
    """The quote margin is left free in each heat, since a share of a day's hours may be less than any heat takes."""

    def __init__(self, equipment: DailyEquipment, periods: list[WorkPeriod], share: float) -> None:
        super().__init__(equipment, periods, share)
        self.hours = [period.hours for period in periods]
        self.room_kg: dict[tuple[int, str], list[float]] = defaultdict(list)

    def take(self, period: int, item: StockItem, moulds: int) -> int:
        heats, left = self.room_kg[period, item.alloy], moulds
        for index, room_kg in enumerate(heats):
            poured = min(left, item.moulds_within(room_kg))
            heats[index], left = room_kg - poured * item.mould_kg, left - poured
        while left and (furnace := self._furnace(period, item)):
            room_kg = max(item.mould_kg, furnace.capacity_kg * self.share)
            poured = min(left, item.moulds_within(room_kg))
            heats.append(room_kg - poured * item.mould_kg)
            self.hours[period] -= heat_hours(furnace)
            left -= poured
        return moulds - left

    def _furnace(self, period: int, item: StockItem) -> Furnace | None:
        able = (
            furnace
            for furnace in self.equipment.furnaces
            if within(heat_hours(furnace), self.hours[period]) and within(item.mould_kg, furnace.capacity_kg)
        )
        return max(able, key=lambda furnace: furnace.capacity_kg / furnace.heat_minutes, default=None)
