"""From a sequence of alloys to lots on the moulding machines."""

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.stop import Stop
from solvers.shift.methods.model import Lots, stock_model
from solvers.shift.methods.shop import SMALLEST_LOT, Shop


def load_quickly(shop: Shop, made: Floats) -> tuple[Floats, bool]:
    """Put each quantity on its fastest machines that have time left. Returns the lots, and whether all fitted."""
    lots, all_fitted = np.zeros((shop.periods, *shop.rates.shape)), True
    rates, fastest_first = shop.rates.tolist(), np.argsort(-shop.rates, axis=1).tolist()
    for period, quantities in enumerate(made):
        hours_left = [float(shop.hours[period])] * shop.rates.shape[1]
        for item in np.flatnonzero(quantities > SMALLEST_LOT).tolist():
            left = float(quantities[item])
            for machine in fastest_first[item]:
                if left <= SMALLEST_LOT or not (rate := rates[item][machine]):
                    break
                lots[period, item, machine] = lot = min(left, hours_left[machine] * rate)
                hours_left[machine] = max(0.0, hours_left[machine] - lot / rate)
                left -= lot
            all_fitted &= left <= SMALLEST_LOT
    return lots, all_fitted


def load_machines(shop: Shop, made: Floats, stop: Stop, *, balanced: bool) -> Floats | None:
    """Mould these quantities with the least load on each shift's busiest machine, or else in the least time."""
    model = mip.Model()
    lots = Lots(model, shop, made > SMALLEST_LOT)
    wanted = np.where(made > SMALLEST_LOT, made, 0.0)
    lots.count_in(model, model.rows(made.shape, lower=wanted, upper=wanted))
    if balanced:
        lots.add_peaks(model, model.variables(shop.periods, cost=1.0))
    else:
        model.cost[lots.hours] = 1.0
    solution = mip.solve(model, stop)
    return lots.read(solution.values) if solution.status == "optimal" and solution.values is not None else None


class MachineModel:
    """The best lots for any sequence when machines do limit. Each solve goes on from the one before."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.model, self.lots = stock_model(shop, shop.is_open)
        self.last: mip.Solution | None = None

    def solve(self, sequence: Indices, stop: Stop) -> mip.Solution:
        """The solution's objective includes the setups."""
        lots = self.lots
        self.model.upper[lots.hours] = np.where(self.shop.suits[sequence[lots.period], lots.item], np.inf, 0.0)
        self.model.offset = self.shop.setups(sequence)
        solution = mip.solve(self.model, stop, restart=self.last)
        if solution.status == "optimal":
            self.last = solution
        return solution
