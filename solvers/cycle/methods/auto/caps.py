"""Caps are the limits that only a few lines share, such as a pattern's moulds.

There may be thousands. The search therefore puts no price on them, as it does on an operation's minutes, and makes
only moves that keep them.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.sparse import SparseTable
from solvers.cycle.arrays import Flags, Floats, Ints


class Caps(NamedTuple):
    needs: SparseTable  # [line, cap], for one piece
    room: Floats  # by cap

    def allot(self, value: Floats, quantity: Ints, all_or_none: Flags) -> Ints:
        """By line, its pieces when each cap goes to the lines that earn most from it."""
        share = self.needs.row_sums(1 / np.maximum(self.room, 1e-9))
        capped = np.flatnonzero(share)
        pieces, room = quantity.copy(), np.maximum(self.room, 0.0).tolist()
        for line in capped[np.argsort(-value[capped] / share[capped], kind="stable")].tolist():
            cells = list(zip(*(part.tolist() for part in self.needs.cells(line)), strict=True))
            count = int(min(quantity[line], *(max(room[cap], 0.0) / need for cap, need in cells)))
            pieces[line] = count = 0 if all_or_none[line] and count < quantity[line] else count
            for cap, need in cells:
                room[cap] -= count * need
        return pieces
