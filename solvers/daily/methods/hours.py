"""The limit on each period's hours, in the form that linear models need, and the prices that it puts on heats."""

from typing import NamedTuple

import numpy as np

from solvers.backends.mip.model import Floats, Indices, Model
from solvers.daily.arrays import DailyArrays


class HourPrices(NamedTuple):
    """Any plan's heats, each at `heat[period, furnace]`, come to at most `total`."""

    heat: Floats
    total: float


class HourRows:
    """Each period's hours, and their mixed integer roundings: 10 h hold 12 heats of 0.8 h, not 12.5."""

    def __init__(self, model: Model, arrays: DailyArrays) -> None:
        units = np.unique(arrays.heat_hours[arrays.heat_hours > 1e-6])
        whole_heats, spare = np.divmod(arrays.hours[:, None] / units, 1.0)
        whole, part = np.divmod(arrays.heat_hours / units[:, None], 1.0)
        spare = np.minimum(spare + 1e-9, 1.0)[:, :, None]
        rounded = whole + np.maximum(0.0, part - spare) / np.maximum(1.0 - spare, 1e-9)
        plain = np.broadcast_to(arrays.heat_hours, (arrays.periods, 1, len(arrays.heat_hours)))
        self.usage = np.concatenate([plain, rounded], axis=1)  # [period, row, furnace]
        self.limit = np.concatenate([arrays.hours[:, None], whole_heats], axis=1)
        self.rows = model.rows(self.limit.shape, upper=self.limit)

    def add_heats(self, model: Model, heats: Indices, period: Indices, furnace: Indices) -> None:
        model.add(self.rows[period], heats[:, None], self.usage[period, :, furnace])

    def add_patterns(self, model: Model, taken: Indices, patterns: Indices) -> None:
        model.add(self.rows, taken[:, None, None], np.einsum("npf,prf->npr", patterns, self.usage))

    def prices(self, duals: Floats) -> HourPrices:
        worth = np.maximum(0.0, -duals[self.rows])
        return HourPrices(np.einsum("pr,prf->pf", worth, self.usage), float((worth * self.limit).sum()))
