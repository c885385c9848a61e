from pathlib import Path

import numpy as np

from solvers import read_problem
from solvers.daily.arrays import DailyArrays
from solvers.daily.methods.model import HeatModel

BOOK = Path(__file__).parents[3] / "benchmarks/problems/daily/book-90.json"


def test_a_row_on_loads_holds_no_value_of_next_to_nothing():
    """From such values HiGHS can prove a bound that a plan beats."""
    arrays = DailyArrays(read_problem(BOOK.read_bytes()))
    alloy = int(np.diff(arrays.first).argmax())
    heats, orders = HeatModel(arrays, [alloy], exact=False), np.diff(arrays.first)[alloy]
    values, first_row = np.full((arrays.periods, orders), 1e-7), len(heats.model.row_lower)
    values[:, 0] = 1.0
    heats.limit_loads(alloy, values)
    _starts, rows, amounts = heats.model.columns()
    assert amounts[(rows >= first_row) & (amounts > 0)].min() >= 1e-4
