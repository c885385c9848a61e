"""A sparse linear model, built in blocks: variables and rows are arrays of their indices."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]
Shape = int | tuple[int, ...]


class Model:
    """`cost`, `lower`, `upper`, `integer`, `row_lower`, `row_upper` and `offset` may be changed between solves."""

    def __init__(self, *, maximise: bool = False) -> None:
        self.maximise = maximise
        self.offset = 0.0
        self.cost: Floats = np.zeros(0)
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.integer: NDArray[np.bool_] = np.zeros(0, dtype=bool)
        self.row_lower: Floats = np.zeros(0)
        self.row_upper: Floats = np.zeros(0)
        self._terms: list[tuple[Indices, Indices, Floats]] = []

    def variables(
        self,
        shape: Shape,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Indices:
        """Add an array of variables. Each other argument is broadcast to `shape`."""
        first = len(self.cost)
        self.cost = _extended(self.cost, cost, shape)
        self.lower = _extended(self.lower, lower, shape)
        self.upper = _extended(self.upper, upper, shape)
        self.integer = _extended(self.integer, integer, shape)
        return np.arange(first, len(self.cost)).reshape(shape)

    def rows(self, shape: Shape, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Indices:
        """Add an array of empty rows, for `add` to fill."""
        first = len(self.row_lower)
        self.row_lower = _extended(self.row_lower, lower, shape)
        self.row_upper = _extended(self.row_upper, upper, shape)
        return np.arange(first, len(self.row_lower)).reshape(shape)

    def add(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1.0) -> None:
        """Add coefficient x variable to each row. The three are broadcast together, and repeats add up."""
        row, variable, coefficient = np.broadcast_arrays(
            np.asarray(rows, dtype=np.int64), np.asarray(variables, dtype=np.int64), np.asarray(coefficients, float)
        )
        kept = coefficient != 0
        self._terms.append((row[kept], variable[kept], coefficient[kept]))

    def row(
        self, variables: ArrayLike, coefficients: ArrayLike = 1.0, *, lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        """Add one whole row."""
        index = int(self.rows(1, lower=lower, upper=upper)[0])
        self.add(index, variables, coefficients)
        return index

    def fix(self, variables: ArrayLike, values: ArrayLike) -> None:
        chosen = np.asarray(variables, dtype=np.int64)
        self.lower[chosen] = self.upper[chosen] = values

    def copy(self) -> "Model":
        """A model that can be changed, or solved in another thread, without touching this one."""
        twin = copy.copy(self)
        for name in ("cost", "lower", "upper", "integer", "row_lower", "row_upper", "_terms"):
            setattr(twin, name, getattr(self, name).copy())
        return twin

    def columns(self) -> tuple[Indices, Indices, Floats]:
        """The matrix by column: where each column starts, then each entry's row and coefficient."""
        if not self._terms:
            return np.zeros(len(self.cost) + 1, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0)
        rows, variables, coefficients = (np.concatenate(part) for part in zip(*self._terms, strict=True))
        height = max(1, len(self.row_lower))
        cells, cell_of_term = np.unique(variables * height + rows, return_inverse=True)
        variables, rows = np.divmod(cells, height)
        coefficients = np.bincount(cell_of_term, coefficients, len(cells)).astype(float)
        self._terms = [(rows, variables, coefficients)]
        return np.searchsorted(variables, np.arange(len(self.cost) + 1)), rows, coefficients


def _extended(array: NDArray, values: ArrayLike, shape: Shape) -> NDArray:
    return np.concatenate([array, np.broadcast_to(np.asarray(values, dtype=array.dtype), shape).ravel()])
