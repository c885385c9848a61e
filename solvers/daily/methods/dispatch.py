"""Shop practice: melt the most urgent alloy next, in the smallest furnace that holds what is wanted of it."""

from collections.abc import Sequence

import numpy as np

from solvers.backends.mip.model import Floats
from solvers.core.stop import Stop
from solvers.daily.methods.shop import Load, Shop, pieces_that_fit

# How full the heats of later days are expected to be, when judging whether to pour ahead.
EXPECTED_FILL = 0.8
# Firm demand outranks any cost, and the more so the sooner it is due.
FIRM = 1e30


class Dispatcher:
    def __init__(self, shop: Shop, given: Sequence[Load]) -> None:
        self.shop, self.loads = shop, list(given)
        self.left, self.hours = shop.pieces.copy(), shop.hours.copy()
        for load in given:
            self._book(load)

    def run(self, stop: Stop) -> list[Load]:
        """Add heats day by day to those given."""
        for period in range(self.shop.periods):
            urgency = self._urgency(period)
            for horizon in range(period, self.shop.periods):
                while self._is_pressing(period, horizon) and (load := self._next_heat(period, horizon, urgency)):
                    self._book(load)
                    self.loads.append(load)
                    if stop():
                        return self.loads
        return self.loads

    def _book(self, load: Load) -> None:
        self.hours[load.period] -= self.shop.heat_hours[load.furnace]
        self.left[list(load.pieces)] -= np.array(list(load.pieces.values()), dtype=np.int64)

    def _urgency(self, period: int) -> Floats:
        """What a piece of each order costs if it is never poured, less what it costs now; 0 if it cannot be now."""
        orders = self.shop.orders
        never = np.where(np.isinf(orders.cost[-1]), FIRM / (1.0 + orders.due), orders.cost[-1])
        return np.maximum(0.0, never - orders.cost[period])

    def _is_pressing(self, period: int, horizon: int) -> bool:
        """Whether the orders due by `horizon` need hours of this period: they are due, or the days between are full."""
        shop = self.shop
        if self.hours[period] < shop.heat_hours.min(initial=np.inf):
            return False
        if horizon == period:
            return True
        wanted = (shop.orders.due <= horizon) & (self.left > 0) & shop.fits.any(axis=1)
        wanted_kg = np.bincount(shop.alloy[wanted], (self.left * shop.weight_kg)[wanted] + 1e-9)
        largest = shop.capacity_kg.argmax()
        heats = np.ceil(wanted_kg / max(1e-9, EXPECTED_FILL * shop.capacity_kg[largest])).sum()
        later_hours = self.hours[period + 1 : horizon + 1]
        return bool(shop.heat_hours[largest] and heats > (later_hours // shop.heat_hours[largest]).sum())

    def _next_heat(self, period: int, horizon: int, urgency: Floats) -> Load | None:
        shop = self.shop
        usable = np.flatnonzero(shop.heat_hours <= self.hours[period])
        possible = (self.left > 0) & (urgency > 0) & shop.fits[:, usable].any(axis=1)
        wanted = possible & (shop.orders.due <= horizon)
        by_alloy = np.bincount(shop.alloy[wanted], (urgency * self.left)[wanted], len(shop.alloys))
        for alloy in np.argsort(-by_alloy, kind="stable")[: np.count_nonzero(by_alloy)].tolist():
            orders = np.flatnonzero(possible & (shop.alloy == alloy))
            wanted_kg = (self.left * shop.weight_kg * wanted)[orders].sum()
            rooms = shop.room_kg[alloy]
            furnace = min(usable, key=lambda each: (max(0.0, wanted_kg - rooms[each]), rooms[each]))
            per_kg = urgency[orders] / np.maximum(shop.weight_kg[orders], 1e-9)
            is_firm = urgency[orders] > FIRM / (2.0 + shop.periods)
            # What is wanted comes first; then pieces that fall due later top the furnace up.
            orders = orders[
                np.lexsort((np.where(is_firm, shop.orders.due[orders] - FIRM**0.5, -per_kg), ~wanted[orders]))
            ]
            load = self._fill(Load(period, int(furnace), alloy, {}), orders.tolist())
            if sum(urgency[order] * count for order, count in load.pieces.items()) > shop.heat_cost[furnace]:
                return load
        return None

    def _fill(self, load: Load, orders: list[int]) -> Load:
        room_kg = self.shop.room_kg[load.alloy, load.furnace]
        for order in orders:
            if count := pieces_that_fit(self.shop.weight_kg[order], room_kg, self.left[order]):
                load.pieces[order] = count
                room_kg -= count * self.shop.weight_kg[order]
        return load
