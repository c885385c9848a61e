"""The paper's model (1)-(9), which is also the yardstick of `fornada bench` when it is given no hint."""

from collections.abc import Sequence

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats
from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.methods.shop import Load, Shop
from solvers.daily.plan import Heat, Plan
from solvers.daily.problem import Problem
from solvers.rolling.demand import add_stock_balance
from solvers.rolling.shortage import offer_if_valid

MOST_VARIABLES = 10**6


class SlotModel:
    """Each day has as many slots as it can have heats. A slot melts one alloy in one furnace, or stays empty."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.model = shop, mip.Model()
        model, furnaces = self.model, len(shop.capacity_kg)
        self.period = np.repeat(np.arange(shop.periods), slots_by_period(shop))
        self.item, an_order = np.unique(shop.orders.item, return_index=True)
        self.alloy, weight_kg = shop.alloy[an_order], shop.weight_kg[an_order]
        wanted = np.bincount(shop.orders.item, shop.pieces)[self.item]
        shape = (len(self.period), furnaces)
        self.melts = model.variables((*shape, len(shop.alloys)), upper=1, cost=shop.heat_cost[:, None], integer=True)
        self.pours = model.variables((*shape, len(self.item)), upper=wanted, integer=True)
        balance = add_stock_balance(model, shop.problem.items, shop.periods)
        model.add(balance.T[self.period][:, None, self.item], self.pours)
        capacity = model.rows(self.melts.shape, upper=0.0)
        model.add(capacity[:, :, self.alloy], self.pours, weight_kg)
        model.add(capacity, self.melts, -shop.room_kg.T)
        model.add(
            model.rows(shop.periods, upper=shop.hours)[self.period, None, None], self.melts, shop.heat_hours[:, None]
        )
        model.add(model.rows(len(self.period), upper=1.0)[:, None, None], self.melts)
        # The capacity row alone would let a weightless piece be poured without a heat.
        weightless = np.flatnonzero(weight_kg == 0)
        needs_heat = model.rows((*shape, len(weightless)), upper=0.0)
        model.add(needs_heat, self.pours[:, :, weightless])
        model.add(needs_heat, self.melts[:, :, self.alloy[weightless]], -wanted[weightless])

    def hint(self, loads: Sequence[Load]) -> Floats | None:
        hint = np.where(self.model.integer, 0.0, np.nan)
        free = [np.flatnonzero(self.period == period).tolist() for period in range(self.shop.periods)]
        column = np.searchsorted(self.item, self.shop.orders.item)
        for load in loads:
            if not free[load.period]:
                return None
            slot = free[load.period].pop(0)
            hint[self.melts[slot, load.furnace, load.alloy]] = 1.0
            for order, count in load.pieces.items():
                hint[self.pours[slot, load.furnace, column[order]]] += count
        return hint

    def plan(self, values: Floats) -> Plan:
        problem, heats = self.shop.problem, []
        for slot, furnace, alloy in np.argwhere(values[self.melts] > 0):
            counts = values[self.pours[slot, furnace]] * (self.alloy == alloy)
            if items := {problem.items[self.item[column]].id: int(counts[column]) for column in np.flatnonzero(counts)}:
                period, name = problem.periods[self.period[slot]].id, self.shop.alloys[alloy]
                heats.append(Heat(period=period, furnace=problem.furnaces[furnace].id, alloy=name, items=items))
        # Where stock costs nothing, the model is free to pour more than is wanted.
        return self.shop.plan(self.shop.loads(Plan(heats=heats)))


def slots_by_period(shop: Shop) -> np.ndarray:
    wanted, quickest = shop.most_heats.sum(axis=(0, 2)), shop.heat_hours.min(initial=np.inf)
    return np.minimum(wanted, shop.hours // quickest).astype(np.int64) if quickest else wanted


def solve_paper_model(shop: Shop, search: Search[Plan], stop: Stop, start: Sequence[Load] | None) -> None:
    if slots_by_period(shop).sum() * len(shop.capacity_kg) * len(shop.problem.items) > MOST_VARIABLES:
        search.give_up(Message("The problem is too large for the paper's model."))
        return
    slots = SlotModel(shop)
    mip.solve(
        slots.model,
        stop,
        hint=None if start is None else slots.hint(start),
        seed=search.seed,
        on_solution=lambda values: offer_if_valid(search, slots.plan(values)),
        on_bound=search.prove_bound,
    )


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_paper_model(Shop(problem), search, search.stop, None)


BASELINES = {"plain-highs": solve}
