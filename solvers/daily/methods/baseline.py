"""The paper's model (1)-(9), which `fornada bench` solves with no hint as its baseline."""

from collections.abc import Sequence

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats
from solvers.core.errors import Message
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.daily.arrays import Charge, DailyArrays
from solvers.daily.plan import Heat, Plan
from solvers.daily.problem import Problem
from solvers.rolling.firm_demand import offer_if_valid
from solvers.rolling.net_demand import add_stock_balance

MOST_VARIABLES = 10**6


class SlotModel:
    """Each day has as many slots as it can have heats. A slot melts one alloy in one furnace, or stays empty."""

    def __init__(self, arrays: DailyArrays) -> None:
        self.arrays, self.model = arrays, mip.Model()
        model, furnaces = self.model, len(arrays.capacity_kg)
        self.period = np.repeat(np.arange(arrays.periods), slots_by_period(arrays))
        self.item, an_order = np.unique(arrays.orders.item, return_index=True)
        self.alloy, weight_kg = arrays.alloy[an_order], arrays.weight_kg[an_order]
        wanted = np.bincount(arrays.orders.item, arrays.pieces)[self.item]
        shape = (len(self.period), furnaces)
        self.melts = model.variables(
            (*shape, len(arrays.alloys)), upper=1, cost=arrays.heat_cost[:, None], integer=True
        )
        self.pours = model.variables((*shape, len(self.item)), upper=wanted, integer=True)
        balance = add_stock_balance(model, arrays.problem.items, arrays.periods)
        model.add(balance.T[self.period][:, None, self.item], self.pours)
        capacity = model.rows(self.melts.shape, upper=0.0)
        model.add(capacity[:, :, self.alloy], self.pours, weight_kg)
        model.add(capacity, self.melts, -arrays.room_kg.T)
        model.add(
            model.rows(arrays.periods, upper=arrays.hours)[self.period, None, None],
            self.melts,
            arrays.heat_hours[:, None],
        )
        model.add(model.rows(len(self.period), upper=1.0)[:, None, None], self.melts)
        # The capacity row alone would let a weightless piece be poured without a heat.
        weightless = np.flatnonzero(weight_kg == 0)
        needs_heat = model.rows((*shape, len(weightless)), upper=0.0)
        model.add(needs_heat, self.pours[:, :, weightless])
        model.add(needs_heat, self.melts[:, :, self.alloy[weightless]], -wanted[weightless])

    def hint(self, charges: Sequence[Charge]) -> Floats | None:
        hint = np.where(self.model.integer, 0.0, np.nan)
        free = [np.flatnonzero(self.period == period).tolist() for period in range(self.arrays.periods)]
        column = np.searchsorted(self.item, self.arrays.orders.item)
        for charge in charges:
            if not free[charge.period]:
                return None
            slot = free[charge.period].pop(0)
            hint[self.melts[slot, charge.furnace, charge.alloy]] = 1.0
            for order, count in charge.pieces.items():
                hint[self.pours[slot, charge.furnace, column[order]]] += count
        return hint

    def plan(self, values: Floats) -> Plan:
        problem, heats = self.arrays.problem, []
        for slot, furnace, alloy in np.argwhere(values[self.melts] > 0):
            counts = values[self.pours[slot, furnace]] * (self.alloy == alloy)
            if items := {problem.items[self.item[column]].id: int(counts[column]) for column in np.flatnonzero(counts)}:
                period, name = problem.periods[self.period[slot]].id, self.arrays.alloys[alloy]
                heats.append(Heat(period=period, furnace=problem.furnaces[furnace].id, alloy=name, items=items))
        # Where stock costs nothing, the model is free to pour more than is wanted.
        return self.arrays.plan(self.arrays.charges(Plan(heats=heats)))


def slots_by_period(arrays: DailyArrays) -> np.ndarray:
    wanted, quickest = arrays.most_heats.sum(axis=(0, 2)), arrays.heat_hours.min(initial=np.inf)
    return np.minimum(wanted, arrays.hours // quickest).astype(np.int64) if quickest else wanted


def solve_paper_model(arrays: DailyArrays, search: Search[Plan], stop: Stop, start: Sequence[Charge] | None) -> None:
    if slots_by_period(arrays).sum() * len(arrays.capacity_kg) * len(arrays.problem.items) > MOST_VARIABLES:
        search.give_up(Message("The problem is too large for the paper's model."))
        return
    slots = SlotModel(arrays)
    mip.solve(
        slots.model,
        stop,
        hint=None if start is None else slots.hint(start),
        seed=search.seed,
        on_solution=lambda values: offer_if_valid(search, slots.plan(values)),
        on_bound=search.prove_bound,
    )


def solve(problem: Problem, search: Search[Plan]) -> None:
    solve_paper_model(DailyArrays(problem), search, search.stop, None)


BASELINES = {"plain-highs": solve}
