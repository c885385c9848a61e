"""Booking an automated foundry's shifts."""

from dss.kinds.rolling.base import capacity_calendar as diary
from dss.kinds.rolling.base.items import Item
from dss.kinds.rolling.base.periods import Period
from dss.kinds.shift.equipment import Shop


class Diary(diary.Diary):
    """A shift takes the alloy of the first work that is booked into it."""

    def __init__(self, shop: Shop, periods: list[Period], share: float) -> None:
        super().__init__(shop, periods, share)
        self.alloys: dict[int, str] = {}
        self.room_kg = [period.hours * shop.melt_kg_per_hour * share for period in periods]
        self.hours = [dict.fromkeys(shop.machines, period.hours * share) for period in periods]

    def take(self, period: int, item: Item, moulds: int) -> int:
        if self.alloys.get(period, item.alloy) not in self.shop.pourable[item.alloy]:
            return 0
        left, hours = moulds, self.hours[period]
        for machine, rate in sorted(self.shop.moulds_per_hour(item).items(), key=lambda pair: -pair[1]):
            poured = min(left, int(hours[machine] * rate + 1e-9), int(self.room_kg[period] / item.mould_kg + 1e-9))
            hours[machine] -= poured / rate
            self.room_kg[period] -= poured * item.mould_kg
            left -= poured
        if left < moulds:
            self.alloys.setdefault(period, item.alloy)
        return moulds - left
