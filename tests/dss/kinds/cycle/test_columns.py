import numpy as np
import pytest

from dss.kinds.cycle.planning.lookahead.columns import rounded


@pytest.mark.parametrize("digits", [2, 6])
def test_amounts_are_rounded_exactly_as_python_rounds_them(digits):
    rng = np.random.default_rng(0)
    halves = (rng.integers(-(10**8), 10**8, 2000) + 0.5) / 10**digits
    amounts = np.concatenate([halves, rng.normal(size=2000) * 10.0 ** rng.integers(-8, 13, 2000), [0.0, 2.675]])
    assert rounded(amounts, digits).tolist() == [round(amount, digits) for amount in amounts.tolist()]
