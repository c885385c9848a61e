"""The linear and mixed integer models of a shift problem."""

import numpy as np
from numpy.typing import NDArray

from solvers.backends.mip.model import Floats, Indices, Model
from solvers.rolling.net_demand import add_stock_balance
from solvers.shift.arrays import ShiftArrays


class LotVariables:
    """A variable for the hours of each lot that may be made, and a row for each machine's hours in each period."""

    def __init__(self, model: Model, arrays: ShiftArrays, possible: NDArray[np.bool_]) -> None:
        self.shape = (arrays.periods, *arrays.rates.shape)
        self.period, self.item, self.machine = np.nonzero(possible[:, :, None] & (arrays.rates > 0))
        self.rate = arrays.rates[self.item, self.machine]
        self.hours = model.variables(len(self.rate))
        self.machine_rows = model.rows((arrays.periods, arrays.rates.shape[1]), upper=arrays.hours[:, None])
        model.add(self.machine_rows[self.period, self.machine], self.hours)

    def count_in(self, model: Model, rows: Indices) -> None:
        """Add each lot's quantity to the row of its period and item."""
        model.add(rows[self.period, self.item], self.hours, self.rate)

    def add_peaks(self, model: Model, peak_of_period: Indices) -> None:
        """Keep each machine's hours in each period under the given variable."""
        rows = model.rows(self.machine_rows.shape, upper=0.0)
        model.add(rows[self.period, self.machine], self.hours)
        model.add(rows, peak_of_period[:, None], -1.0)

    def read(self, values: Floats) -> Floats:
        lots = np.zeros(self.shape)
        lots[self.period, self.item, self.machine] = values[self.hours] * self.rate
        return lots


def stock_model(arrays: ShiftArrays, possible: NDArray[np.bool_]) -> tuple[Model, LotVariables]:
    """Lots, stocks and the furnace's capacity, where `possible[period, item]` says what may be made."""
    model = Model()
    lots = LotVariables(model, arrays, possible & arrays.is_open)
    model.cost[lots.hours] = arrays.production_cost[lots.period, lots.item] * lots.rate
    lots.count_in(model, add_stock_balance(model, arrays.problem.items, arrays.periods).T)
    model.add(model.rows(arrays.periods, upper=arrays.melt)[lots.period], lots.hours, lots.rate)
    return model, lots


def paper_model(arrays: ShiftArrays) -> tuple[Model, LotVariables, Indices]:
    """The paper's model (1)-(11), with (5) written for each item. Returns the alloy variables too."""
    model, lots = stock_model(arrays, arrays.is_open)
    melts = add_alloys(model, arrays)
    most = np.minimum(arrays.melt[:, None], arrays.hours[:, None] * arrays.rates.sum(axis=1))
    needs_alloy = model.rows(most.shape, upper=0.0)
    lots.count_in(model, needs_alloy)
    model.add(needs_alloy[:, :, None], melts[:, None, :], -most[:, :, None] * arrays.suits.T)
    return model, lots, melts


def add_alloys(model: Model, arrays: ShiftArrays) -> Indices:
    """One alloy in each period, and a setup wherever it changes. Returns the choices, by period and alloy."""
    shape = (arrays.periods, arrays.alloys)
    melts = model.variables(shape, upper=1.0, integer=True)
    model.add(model.rows(arrays.periods, lower=1.0, upper=1.0)[:, None], melts)
    before = np.zeros(shape)
    before[:1] = np.arange(arrays.alloys) == arrays.initial_alloy
    changes, rows = model.variables(shape, upper=1.0, cost=arrays.setup_cost), model.rows(shape, upper=before)
    model.add(rows, melts)
    model.add(rows[1:], melts[:-1], -1.0)
    model.add(rows, changes, -1.0)
    return melts


def hint_for(model: Model, melts: Indices, sequence: Indices) -> Floats:
    hint = np.full(len(model.cost), np.nan)
    hint[melts] = np.arange(melts.shape[1]) == sequence[:, None]
    return hint
