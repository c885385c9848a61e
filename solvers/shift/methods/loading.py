"""From a sequence of alloys to lots on the moulding machines."""

import numpy as np

from solvers.backends import mip
from solvers.backends.mip.model import Floats, Indices
from solvers.core.stop import Stop
from solvers.shift.arrays import SMALLEST_LOT, ShiftArrays
from solvers.shift.methods.model import LotVariables, stock_model


def load_quickly(arrays: ShiftArrays, made: Floats) -> tuple[Floats, bool]:
    """Put each quantity on its fastest machines that have time left. Returns the lots, and whether all fitted."""
    lots, all_fitted = np.zeros((arrays.periods, *arrays.rates.shape)), True
    rates, fastest_first = arrays.rates.tolist(), np.argsort(-arrays.rates, axis=1).tolist()
    for period, quantities in enumerate(made):
        hours_left = [float(arrays.hours[period])] * arrays.rates.shape[1]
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


def load_machines(arrays: ShiftArrays, made: Floats, stop: Stop, *, balanced: bool) -> Floats | None:
    """Mould these quantities with the least load on each shift's busiest machine, or else in the least time."""
    model = mip.Model()
    lots = LotVariables(model, arrays, made > SMALLEST_LOT)
    wanted = np.where(made > SMALLEST_LOT, made, 0.0)
    lots.count_in(model, model.rows(made.shape, lower=wanted, upper=wanted))
    if balanced:
        lots.add_peaks(model, model.variables(arrays.periods, cost=1.0))
    else:
        model.cost[lots.hours] = 1.0
    solution = mip.solve(model, stop)
    return lots.read(solution.values) if solution.status == "optimal" and solution.values is not None else None


class MachineModel:
    """The best lots for any sequence when machines do limit. Each solve goes on from the one before."""

    def __init__(self, arrays: ShiftArrays) -> None:
        self.arrays = arrays
        self.model, self.lots = stock_model(arrays, arrays.is_open)
        self.last: mip.Solution | None = None

    def solve(self, sequence: Indices, stop: Stop) -> mip.Solution:
        """The solution's objective includes the setups."""
        lots = self.lots
        self.model.upper[lots.hours] = np.where(self.arrays.suits[sequence[lots.period], lots.item], np.inf, 0.0)
        self.model.offset = self.arrays.setups(sequence)
        solution = mip.solve(self.model, stop, restart=self.last)
        if solution.status == "optimal":
            self.last = solution
        return solution
