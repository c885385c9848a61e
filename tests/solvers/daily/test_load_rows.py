import logging
from pathlib import Path

import numpy as np

from benchmarks.warm import reweighted
from solvers import read_problem, solve
from solvers.daily.methods.model import HeatModel

BOOK = Path(__file__).parents[3] / "benchmarks/problems/daily/book-90.json"


def test_the_rounding_errors_in_the_prices_of_loads_prove_no_false_bound(caplog, monkeypatch):
    """With these weights, values of next to nothing can lead HiGHS to a bound 0.8% above a plan."""
    problem = reweighted(read_problem(BOOK.read_bytes()), "book-90 0")
    limit_loads, smallest = HeatModel.limit_loads, []

    def watched(heats, alloy, values):
        first = len(heats.model.row_lower)
        limit_loads(heats, alloy, np.where(values > 0, values, 1e-7))
        _starts, rows, amounts = heats.model.columns()
        smallest.append(amounts[(rows >= first) & (amounts > 0)].min(initial=1.0))

    monkeypatch.setattr(HeatModel, "limit_loads", watched)
    with caplog.at_level(logging.WARNING):
        plan = solve(problem, time_limit=300, iterations=2, threads=1).plan
    assert min(smallest) >= 1e-4
    assert plan.bound <= 100482.2606
    assert not caplog.records
