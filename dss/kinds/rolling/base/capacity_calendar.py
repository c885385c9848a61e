"""The capacity that is still free in each period, as work is booked into it."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from dss.kinds.rolling.base.equipment import Equipment
from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.periods import WorkPeriod

EquipmentT = TypeVar("EquipmentT", bound=Equipment)


class CapacityCalendar(ABC, Generic[EquipmentT]):
    """Starts empty. Only `share` of the capacity may be booked."""

    def __init__(self, equipment: EquipmentT, periods: list[WorkPeriod], share: float) -> None:
        self.equipment, self.periods, self.share = equipment, periods, share
        # A period for which later plans can still prepare the equipment as it suits them.
        self.prepared: int | None = None

    @abstractmethod
    def take(self, period: int, item: StockItem, moulds: int) -> int:
        """Book as many of these moulds as fit, and return how many."""
