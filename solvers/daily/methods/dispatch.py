"""The due-date rule: melt the most urgent alloy next, in the smallest furnace that holds what is wanted of it."""

from collections.abc import Sequence

import numpy as np

from solvers.backends.mip.model import Floats
from solvers.core.stop import Stop
from solvers.daily.arrays import Charge, DailyArrays, pieces_that_fit

# How full the heats of later days are expected to be, when judging whether to pour ahead.
EXPECTED_FILL = 0.8
# Firm demand outranks any cost, and the more so the sooner it is due.
FIRM = 1e30


class Dispatcher:
    def __init__(self, arrays: DailyArrays, given: Sequence[Charge]) -> None:
        self.arrays, self.charges = arrays, list(given)
        self.left, self.hours = arrays.pieces.copy(), arrays.hours.copy()
        for charge in given:
            self._record(charge)

    def run(self, stop: Stop) -> list[Charge]:
        """Add heats day by day to those given."""
        for period in range(self.arrays.periods):
            urgency = self._urgency(period)
            for horizon in range(period, self.arrays.periods):
                while self._is_pressing(period, horizon) and (charge := self._next_heat(period, horizon, urgency)):
                    self._record(charge)
                    self.charges.append(charge)
                    if stop():
                        return self.charges
        return self.charges

    def _record(self, charge: Charge) -> None:
        self.hours[charge.period] -= self.arrays.heat_hours[charge.furnace]
        self.left[list(charge.pieces)] -= np.array(list(charge.pieces.values()), dtype=np.int64)

    def _urgency(self, period: int) -> Floats:
        """What a piece of each order costs if it is never poured, less what it costs now; 0 if it cannot be now."""
        orders = self.arrays.orders
        never = np.where(np.isinf(orders.cost[-1]), FIRM / (1.0 + orders.due), orders.cost[-1])
        return np.maximum(0.0, never - orders.cost[period])

    def _is_pressing(self, period: int, horizon: int) -> bool:
        """Whether the orders due by `horizon` need hours of this period: they are due, or the days between are full."""
        arrays = self.arrays
        if self.hours[period] < arrays.heat_hours.min(initial=np.inf):
            return False
        if horizon == period:
            return True
        wanted = (arrays.orders.due <= horizon) & (self.left > 0) & arrays.fits.any(axis=1)
        wanted_kg = np.bincount(arrays.alloy[wanted], (self.left * arrays.weight_kg)[wanted] + 1e-9)
        largest = arrays.capacity_kg.argmax()
        heats = np.ceil(wanted_kg / max(1e-9, EXPECTED_FILL * arrays.capacity_kg[largest])).sum()
        later_hours = self.hours[period + 1 : horizon + 1]
        return bool(arrays.heat_hours[largest] and heats > (later_hours // arrays.heat_hours[largest]).sum())

    def _next_heat(self, period: int, horizon: int, urgency: Floats) -> Charge | None:
        arrays = self.arrays
        usable = np.flatnonzero(arrays.heat_hours <= self.hours[period])
        possible = (self.left > 0) & (urgency > 0) & arrays.fits[:, usable].any(axis=1)
        wanted = possible & (arrays.orders.due <= horizon)
        by_alloy = np.bincount(arrays.alloy[wanted], (urgency * self.left)[wanted], len(arrays.alloys))
        for alloy in np.argsort(-by_alloy, kind="stable")[: np.count_nonzero(by_alloy)].tolist():
            orders = np.flatnonzero(possible & (arrays.alloy == alloy))
            wanted_kg = (self.left * arrays.weight_kg * wanted)[orders].sum()
            rooms = arrays.room_kg[alloy]
            furnace = min(usable, key=lambda each: (max(0.0, wanted_kg - rooms[each]), rooms[each]))
            per_kg = urgency[orders] / np.maximum(arrays.weight_kg[orders], 1e-9)
            is_firm = urgency[orders] > FIRM / (2.0 + arrays.periods)
            # What is wanted comes first; then pieces that fall due later top the furnace up.
            orders = orders[
                np.lexsort((np.where(is_firm, arrays.orders.due[orders] - FIRM**0.5, -per_kg), ~wanted[orders]))
            ]
            charge = self._fill(Charge(period, int(furnace), alloy, {}), orders.tolist())
            if sum(urgency[order] * count for order, count in charge.pieces.items()) > arrays.heat_cost[furnace]:
                return charge
        return None

    def _fill(self, charge: Charge, orders: list[int]) -> Charge:
        room_kg = self.arrays.room_kg[charge.alloy, charge.furnace]
        for order in orders:
            if count := pieces_that_fit(self.arrays.weight_kg[order], room_kg, self.left[order]):
                charge.pieces[order] = count
                room_kg -= count * self.arrays.weight_kg[order]
        return charge
