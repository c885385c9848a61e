"""A table of which most cells are zero, in arrays that kernels can read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# A column is wide if this share of the rows use it, or if it is among the most used and has more than a few.
WIDE_SHARE, MOST_USED, FEW_ROWS = 1 / 16, 24, 12


class SparseTable(NamedTuple):
    """The cells that are not zero, row by row. Those of row `r` are the entries `starts[r]` to `starts[r + 1]`."""

    starts: Ints
    row: Ints  # by entry
    column: Ints
    amount: Floats
    width: int

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def entries_of(self, rows: Ints) -> tuple[Ints, Ints]:
        """For each entry of these rows, in order: the place in `rows` of its row, and its own number."""
        counts = self.starts[rows + 1] - self.starts[rows]
        place = np.repeat(np.arange(len(rows)), counts)
        return place, np.arange(len(place)) + (self.starts[rows] - np.cumsum(counts) + counts)[place]

    def of_rows(self, rows: Ints, factors: ArrayLike = 1.0) -> "SparseTable":
        """These rows, which may repeat, each times its factor."""
        place, entry = self.entries_of(rows)
        amount = self.amount[entry] * np.broadcast_to(np.asarray(factors, dtype=float), len(rows))[place]
        return sparse_table(place, self.column[entry], amount, len(rows), self.width)

    def of_columns(self, columns: Ints) -> "SparseTable":
        place = np.full(self.width, -1)
        place[columns] = np.arange(len(columns))
        kept = place[self.column] >= 0
        return sparse_table(self.row[kept], place[self.column[kept]], self.amount[kept], self.height, len(columns))

    def transposed(self) -> "SparseTable":
        return sparse_table(self.column, self.row, self.amount, self.width, self.height)

    def cells(self, row: int) -> tuple[Ints, Floats]:
        """One row's columns and amounts."""
        own = slice(self.starts[row], self.starts[row + 1])
        return self.column[own], self.amount[own]

    def row_sums(self, by_column: ArrayLike) -> Floats:
        """By row, its amounts times their columns' factors."""
        return np.bincount(self.row, self.amount * np.asarray(by_column)[self.column], self.height).astype(float)

    def column_sums(self, by_row: ArrayLike) -> Floats:
        """By column, its amounts times their rows' factors."""
        return np.bincount(self.column, self.amount * np.asarray(by_row)[self.row], self.width).astype(float)

    def times_within(self, room: Floats) -> Floats:
        """By row, how many times its amounts fit into each column's room; infinite for a row with none."""
        times = np.full(self.height, np.inf)
        with np.errstate(over="ignore"):
            np.minimum.at(times, self.row, np.maximum(room, 0.0)[self.column] / self.amount)
        return times

    def wide_columns(self) -> NDArray[np.bool_]:
        """The columns that are worth holding in full. Their cells are a bounded multiple of the rows and entries."""
        rows = np.bincount(self.column, minlength=self.width)
        is_most_used = np.zeros(self.width, dtype=bool)
        is_most_used[np.argsort(-rows, kind="stable")[:MOST_USED]] = True
        is_common = (rows >= WIDE_SHARE * self.height) | is_most_used
        return (is_common & (rows > FEW_ROWS)) | (4 * rows >= max(self.height, 1))

    def dense(self) -> Floats:
        table = np.zeros((self.height, self.width))
        table[self.row, self.column] = self.amount
        return table


def sparse_table(row: ArrayLike, column: ArrayLike, amount: ArrayLike, height: int, width: int) -> SparseTable:
    """From entries in any order, no two of which are for the same cell."""
    rows, amounts = np.asarray(row, dtype=np.int64), np.asarray(amount, dtype=float)
    order = np.flatnonzero(amounts)
    order = order[np.argsort(rows[order], kind="stable")]
    starts = np.searchsorted(rows[order], np.arange(height + 1))
    return SparseTable(starts, rows[order], np.asarray(column, dtype=np.int64)[order], amounts[order], int(width))
