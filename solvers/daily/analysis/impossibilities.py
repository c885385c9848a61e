"""Firm items that are too heavy for every furnace."""

from collections.abc import Iterator

import numpy as np

from solvers.core.errors import Message
from solvers.daily.arrays import DailyArrays


def impossibilities(arrays: DailyArrays) -> Iterator[Message]:
    for index in np.unique(arrays.orders.item[np.isinf(arrays.orders.cost[-1]) & ~arrays.fits.any(axis=1)]):
        item = arrays.problem.items[index]
        yield Message("{item} weighs {weight} kg, more than any furnace holds.", item=item.id, weight=item.weight_kg)
