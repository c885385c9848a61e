"""A sparse table gives what the full one would."""

import numpy as np
import pytest

from solvers.core.sparse import sparse_table


@pytest.mark.parametrize("seed", range(5))
def test_every_operation_agrees_with_the_full_table(seed):
    rng = np.random.default_rng(seed)
    full = rng.integers(1, 9, (7, 5)) * (rng.random((7, 5)) < 0.3)
    row, column = np.divmod(rng.permutation(35), 5)
    table = sparse_table(row, column, full[row, column], 7, 5)
    rows, columns, factors, room = rng.integers(0, 7, 9), np.array([4, 1]), rng.integers(0, 3, 9), rng.random(5) + 1
    assert (table.dense() == full).all()
    assert (table.transposed().dense() == full.T).all()
    assert (table.of_rows(rows, factors).dense() == full[rows] * factors[:, None]).all()
    assert (table.of_columns(columns).dense() == full[:, columns]).all()
    assert table.row_sums(room) == pytest.approx(full @ room)
    assert table.column_sums(factors[:7]) == pytest.approx(factors[:7] @ full)
    with np.errstate(divide="ignore"):
        assert table.times_within(room) == pytest.approx((room / full).min(axis=1))
