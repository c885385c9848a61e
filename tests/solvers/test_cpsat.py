"""The CP-SAT driver."""

import signal

import pytest
from ortools.sat.python import cp_model

from solvers.backends import cpsat
from solvers.core.stop import Stop


def golomb_ruler(marks):
    """Easy to satisfy, and far too hard to prove at 16 marks."""
    model = cp_model.CpModel()
    places = [model.new_int_var(0, marks**3, "") for _ in range(marks)]
    gaps = [later - earlier for index, earlier in enumerate(places) for later in places[index + 1 :]]
    for gap in gaps:
        model.add(gap >= 1)
    model.add_all_different(gaps)
    model.minimize(places[-1])
    return model


def test_reports_solutions_and_bounds_and_leaves_ctrl_c_alone():
    lengths, bounds, handler = [], [], signal.getsignal(signal.SIGINT)
    status = cpsat.solve(
        golomb_ruler(4), Stop(120), on_solution=lambda values: lengths.append(values[3]), on_bound=bounds.append
    )
    assert (status, lengths[-1], max(bounds)) == ("optimal", 6, 6)
    assert signal.getsignal(signal.SIGINT) is handler


def test_cancel_ends_a_search_that_would_not_end():
    found = []
    status = cpsat.solve(golomb_ruler(16), Stop(10**5, cancelled=lambda: bool(found)), on_solution=found.append)
    assert found
    assert status != "optimal"


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        cpsat.solve(golomb_ruler(4), Stop(120), on_solution=lambda values: 1 / 0)


def test_a_search_that_never_began_reports_no_bound():
    reports = []
    status = cpsat.solve(golomb_ruler(16), Stop(0), on_solution=reports.append, on_bound=reports.append)
    assert (status, reports) == ("unknown", [])
