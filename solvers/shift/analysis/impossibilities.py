"""Firm items that no machine, alloy or shift can make in time."""

from collections.abc import Iterator

import numpy as np

from solvers.core.errors import Message
from solvers.shift.arrays import ShiftArrays


def impossibilities(arrays: ShiftArrays) -> Iterator[Message]:
    for index in np.unique(arrays.orders.item[np.isinf(arrays.orders.cost).all(axis=0)]):
        item = arrays.problem.items[index]
        if not arrays.rates[index].any():
            yield Message("No machine can mould {item}.", item=item.id)
        elif not item.alloys:
            yield Message("{item} has no alloy.", item=item.id)
        elif item.earliest is not None:
            yield Message("{item} may not start before {period}.", item=item.id, period=item.earliest)
