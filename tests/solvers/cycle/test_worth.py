"""The worth of one more heat or hour, on problems that can be worked by hand."""

import pytest

from solvers import solve
from solvers.cycle.analysis.worth import Worth, worth_of_capacity
from tests.solvers.cycle.tiny import problem_of

FULL_HEAT = {"weight_kg": 100, "value": 50}


def worth_of(problem):
    return worth_of_capacity(problem, solve(problem, time_limit=120, threads=1).plan)


def operation(name, capacity_min, exchange_min=0):
    return {"id": name, "stage": "finishing", "capacity_min": capacity_min, "exchange_min": exchange_min}


def test_a_heat_is_worth_the_best_load_left_out_less_its_cost():
    problem = problem_of([FULL_HEAT, {**FULL_HEAT, "alloy": "B", "value": 30}], [{"heat_cost": 4}], heats=1)
    assert worth_of(problem).heat == {"R": pytest.approx(26, abs=0.01)}


def test_a_heat_that_no_order_allows_is_worth_nothing():
    items = [FULL_HEAT, {**FULL_HEAT, "alloy": "B", "value": 30}]
    assert worth_of(problem_of(items, heats=1, forbidden=[["A", "B"], ["B", "A"]])).heat["R"] == pytest.approx(0)


def test_a_heat_that_no_furnace_may_take_is_worth_nothing():
    assert worth_of(problem_of([FULL_HEAT] * 2, [{"max_heats": 1}], heats=1)).heat == {"R": 0}


def test_an_hour_is_worth_the_pieces_that_it_lets_in_and_no_more():
    items = [{"weight_kg": 1, "quantity": 8, "minutes": {"grinding": 10, "cutting": 1}}]
    problem = problem_of(items, operations=[operation("grinding", 50), operation("cutting", 50)])
    assert worth_of(problem).hour == {"grinding": pytest.approx(30, abs=0.01), "cutting": 0}


def test_an_hour_of_an_operation_that_exchanges_time_helps_its_stage():
    items = [{"weight_kg": 1, "quantity": 50, "minutes": {"grinding": 10}}]
    problem = problem_of(items, operations=[operation("grinding", 50, 500), operation("cutting", 50, 500)])
    assert worth_of(problem).hour == pytest.approx({"grinding": 60, "cutting": 60}, abs=0.01)


def test_an_empty_plant_has_nothing_worth_buying():
    assert worth_of(problem_of([], [], alloys=[])) == Worth({"R": 0}, {})


def test_what_cannot_be_worked_out_in_time_is_left_out(monkeypatch):
    items = [{**FULL_HEAT, "quantity": 3, "minutes": {"grinding": 10, "cutting": 1}}]
    problem = problem_of(items, operations=[operation("grinding", 25), operation("cutting", 50)])
    monkeypatch.setattr("solvers.cycle.analysis.worth.SECONDS", 0.0)
    assert worth_of(problem) == Worth(heat={}, hour={"cutting": 0})
