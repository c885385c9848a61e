"""A shift problem as arrays, with conversions between arrays and plans."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers.backends.mip.model import Floats, Indices
from solvers.rolling.net_demand import by_period, net_orders
from solvers.shift.plan import Lot, Plan, Shift
from solvers.shift.problem import Problem

SMALLEST_LOT = 1e-9


class ShiftArrays:
    """A sequence is the index of each period's alloy. Lots are an array of quantities by period, item and machine."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        items, alloys = problem.items, [alloy.id for alloy in problem.alloys]
        self.periods, self.alloys = len(problem.periods), len(alloys)
        self.hours = np.array([period.hours for period in problem.periods], dtype=float)
        self.melt = self.hours * [period.melt_rate for period in problem.periods]
        self.setup_cost = np.array([alloy.setup_cost for alloy in problem.alloys], dtype=float)
        self.initial_alloy = -1 if problem.initial_alloy is None else alloys.index(problem.initial_alloy)
        rates = [[item.rates.get(machine, 0.0) for machine in problem.machines] for item in items]
        self.rates = np.array(rates, dtype=float).reshape(len(items), len(problem.machines))
        suits = [[alloy in item.alloys for item in items] for alloy in alloys]
        self.suits = np.array(suits, dtype=bool).reshape(len(alloys), len(items)) & self.rates.any(axis=1)
        place = {period.id: index for index, period in enumerate(problem.periods)}
        earliest = [0 if item.earliest is None else place[item.earliest] for item in items]
        started = np.arange(self.periods)[:, None] >= np.array(earliest, dtype=int)
        self.is_open: NDArray[np.bool_] = started & self.suits.any(axis=0) & (self.melt > 0)[:, None]
        self.production_cost = by_period([item.production_cost for item in items], self.periods).T
        orders = net_orders(items, self.periods)
        extra = np.where(self.is_open, self.production_cost, np.inf)[:, orders.item]
        self.orders = replace(orders, cost=orders.cost + np.pad(extra, ((0, 1), (0, 0))))
        fastest = np.array([self.rates[suited].max(axis=0, initial=0.0).sum() for suited in self.suits])
        self.capacity: Floats = np.minimum(self.melt[:, None], self.hours[:, None] * fastest)

    def setups(self, sequence: Indices) -> float:
        return float(self.setup_cost[sequence[np.diff(sequence, prepend=self.initial_alloy) != 0]].sum())

    def sequence_of(self, plan: Plan) -> Indices:
        """The alloys of a plan, even one for other periods or alloys: -1 where it has no known alloy."""
        place = {alloy.id: index for index, alloy in enumerate(self.problem.alloys)}
        melted = {shift.period: place.get(shift.alloy, -1) for shift in plan.shifts}
        return np.array([melted.get(period.id, -1) for period in self.problem.periods], dtype=np.int64)

    def lots_of(self, plan: Plan) -> Floats:
        """The lots of a valid plan."""
        items = {item.id: index for index, item in enumerate(self.problem.items)}
        lots = np.zeros((self.periods, *self.rates.shape))
        for period, shift in enumerate(plan.shifts):
            for lot in shift.lots:
                lots[period, items[lot.item], self.problem.machines.index(lot.machine)] += lot.quantity
        return lots

    def plan(self, sequence: Indices, lots: Floats) -> Plan:
        problem = self.problem
        shifts = [
            Shift(
                period=period.id,
                alloy=problem.alloys[alloy].id,
                lots=[
                    Lot(
                        machine=problem.machines[machine],
                        item=problem.items[item].id,
                        quantity=_tidy(made[item, machine]),
                    )
                    for machine, item in np.argwhere(made.T > SMALLEST_LOT).tolist()
                ],
            )
            for period, alloy, made in zip(problem.periods, sequence.tolist(), lots, strict=True)
        ]
        return Plan(shifts=shifts)


def _tidy(quantity: float) -> float:
    """Drop the noise of floating point, so that 40 is not written as 39.99999999999999."""
    return float(f"{quantity:.13g}")
