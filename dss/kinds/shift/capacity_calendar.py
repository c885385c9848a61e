"""Booking an automated foundry's shifts."""

from dss.kinds.rolling.base.capacity_calendar import CapacityCalendar
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.kinds.shift.equipment import ShiftEquipment


class ShiftCalendar(CapacityCalendar[ShiftEquipment]):
    """A shift takes the alloy of the first work that is booked into it."""

    def __init__(self, equipment: ShiftEquipment, periods: list[WorkPeriod], share: float) -> None:
        super().__init__(equipment, periods, share)
        self.alloys: dict[int, str] = {}
        self.room_kg = [period.hours * equipment.melt_kg_per_hour * share for period in periods]
        self.hours = [dict.fromkeys(equipment.machines, period.hours * share) for period in periods]

    def take(self, period: int, item: StockItem, moulds: int) -> int:
        if self.alloys.get(period, item.alloy) not in self.equipment.pourable[item.alloy]:
            return 0
        left, hours = moulds, self.hours[period]
        for machine, rate in sorted(self.equipment.moulds_per_hour(item).items(), key=lambda pair: -pair[1]):
            poured = min(left, int(hours[machine] * rate + 1e-9), item.moulds_within(self.room_kg[period]))
            hours[machine] -= poured / rate
            self.room_kg[period] -= poured * item.mould_kg
            left -= poured
        if left < moulds:
            self.alloys.setdefault(period, item.alloy)
        return moulds - left
