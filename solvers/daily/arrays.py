"""A daily problem as arrays, with conversions between charges and plans."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.backends.mip.model import Floats, Indices
from solvers.core.base import slack
from solvers.daily.plan import Heat, Plan
from solvers.daily.problem import Problem
from solvers.rolling.net_demand import net_orders

PLACES = 10**4


class Charge(NamedTuple):
    """One heat, with its pieces by order."""

    period: int
    furnace: int
    alloy: int
    pieces: dict[int, int]


class DailyArrays:
    """The orders of alloy `a` are those from `first[a]` up to `first[a + 1]`: heaviest first, then by item and date."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.periods = problem, len(problem.periods)
        items, furnaces = problem.items, problem.furnaces
        orders = net_orders(items, self.periods)
        self.alloys = list(dict.fromkeys(items[item].alloy for item in orders.item))
        place = {alloy: index for index, alloy in enumerate(self.alloys)}
        alloy = np.array([place[items[item].alloy] for item in orders.item], dtype=np.int64)
        weight_kg = np.array([items[item].weight_kg for item in orders.item], dtype=float)
        ranked = np.lexsort((-weight_kg, alloy))
        self.alloy, self.weight_kg = alloy[ranked], weight_kg[ranked]
        self.pieces = np.rint(orders.size[ranked]).astype(np.int64)
        self.first = np.searchsorted(self.alloy, np.arange(len(self.alloys) + 1))
        self.capacity_kg = np.array([furnace.capacity_kg for furnace in furnaces], dtype=float)
        self.heat_cost = np.array([furnace.heat_cost for furnace in furnaces], dtype=float)
        self.heat_hours = np.array([furnace.heat_hours for furnace in furnaces], dtype=float)
        self.hours = _usable(np.array([period.hours for period in problem.periods], dtype=float), self.heat_hours)
        shape = (len(self.alloys), len(furnaces))
        self.room_kg = np.array([_usable(self.capacity_kg, self.weight_kg[span]) for span in self.spans]).reshape(shape)
        self.most_heats = self._most_heats()
        self.fits = self.weight_kg[:, None] <= self.room_kg[self.alloy]
        is_open = (self.fits[:, None, :] & (self.most_heats[self.alloy] > 0)).any(axis=2).T
        orders = orders.only(ranked)
        self.orders = replace(orders, cost=orders.cost + np.pad(np.where(is_open, 0.0, np.inf), ((0, 1), (0, 0))))

    @property
    def spans(self) -> list[slice]:
        return [slice(first, last) for first, last in zip(self.first, self.first[1:], strict=False)]

    def _most_heats(self) -> Indices:
        """By alloy, period and furnace: the heats that fit in the day, or that would hold all of the alloy's pieces."""
        enough = [
            [_heats_for(self.weight_kg[span], self.pieces[span], room_kg) for room_kg in rooms]
            for span, rooms in zip(self.spans, self.room_kg, strict=True)
        ]
        in_a_day = np.where(self.heat_hours > 0, self.hours[:, None] // np.maximum(self.heat_hours, 1e-12), np.inf)
        return np.minimum(np.reshape(enough, self.room_kg.shape)[:, None, :], in_a_day).astype(np.int64)

    def plan(self, charges: Iterable[Charge]) -> Plan:
        """A day's heats of one alloy follow each other. A heat that pours nothing is left out."""
        problem, item_of, heats = self.problem, self.orders.item.tolist(), []
        for charge in sorted(charges, key=lambda charge: (charge.period, charge.alloy, charge.furnace)):
            items: dict[str, int] = {}
            for order in sorted((order for order, count in charge.pieces.items() if count), key=item_of.__getitem__):
                item = problem.items[item_of[order]].id
                items[item] = items.get(item, 0) + charge.pieces[order]
            if items:
                period, furnace = problem.periods[charge.period].id, problem.furnaces[charge.furnace].id
                heats.append(Heat(period=period, furnace=furnace, alloy=self.alloys[charge.alloy], items=items))
        return Plan(heats=heats)

    def charges(self, plan: Plan) -> list[Charge]:
        """The charges of a plan, cut to this problem's limits and demand. The plan may be for other data."""
        problem = self.problem
        periods = {period.id: index for index, period in enumerate(problem.periods)}
        furnaces = {furnace.id: index for index, furnace in enumerate(problem.furnaces)}
        alloys = {alloy: index for index, alloy in enumerate(self.alloys)}
        orders_of: dict[tuple[str, str], list[int]] = {}
        for order, item in enumerate(self.orders.item):
            orders_of.setdefault((problem.items[item].alloy, problem.items[item].id), []).append(order)
        known = [heat for heat in plan.heats if heat.period in periods and heat.furnace in furnaces]
        charges, left, hours = [], self.pieces.copy(), self.hours.copy()
        for heat in sorted((heat for heat in known if heat.alloy in alloys), key=lambda heat: periods[heat.period]):
            charge = Charge(periods[heat.period], furnaces[heat.furnace], alloys[heat.alloy], {})
            if self.heat_hours[charge.furnace] > hours[charge.period]:
                continue
            room_kg = self.room_kg[charge.alloy, charge.furnace]
            for item, count in heat.items.items():
                for order in orders_of.get((heat.alloy, item), []):
                    taken = pieces_that_fit(self.weight_kg[order], room_kg, min(count, left[order]))
                    if taken and np.isfinite(self.orders.cost[charge.period, order]):
                        charge.pieces[order] = taken
                        left[order] -= taken
                        count, room_kg = count - taken, room_kg - taken * self.weight_kg[order]
            if charge.pieces:
                hours[charge.period] -= self.heat_hours[charge.furnace]
                charges.append(charge)
        return charges


def pieces_that_fit(weight_kg: float, room_kg: float, most: int) -> int:
    return int(most if weight_kg * most <= room_kg or not weight_kg else max(0.0, room_kg // weight_kg))


def _usable(limits: Floats, sizes: Floats) -> Floats:
    """The most that whole numbers of these sizes can add up to within each limit and its tolerance."""
    allowed = limits + 0.999 * np.array([slack(limit) for limit in limits])
    units = np.rint(sizes * PLACES)
    if not units.any() or units.max() > 2**50 or np.abs(sizes * PLACES - units).max() > 1e-7:
        return allowed
    unit = np.gcd.reduce(units.astype(np.int64)) / PLACES
    return np.minimum(allowed, allowed // unit * unit + 1e-10 * limits)


def _heats_for(weights_kg: Floats, pieces: Indices, room_kg: float) -> int:
    """Heats enough for all the pieces that fit: first fit leaves less than a piece, or half, unused in all but one."""
    fits = weights_kg <= room_kg
    total_kg, count = float((weights_kg * pieces)[fits].sum()), int(pieces[fits].sum())
    if total_kg <= room_kg:
        return min(count, 1)
    return min(count, math.floor(total_kg / max(room_kg / 2, room_kg - weights_kg[fits].max())) + 1)
