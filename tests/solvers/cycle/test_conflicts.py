"""Naming the pins that cannot hold together."""

import pytest

from solvers import solve
from solvers.cycle.analysis.conflicts import conflicting_pins
from tests.solvers.cycle.tiny import problem_of

PATIENCE = 120
PINNED = {"pin": "in"}
GRINDING = [{"id": "grinding", "stage": "finishing", "capacity_min": 100}]
CASES = {
    "too heavy": (problem_of([PINNED, {**PINNED, "weight_kg": 101}]), ["I2"], "101 kg"),
    "too many minutes": (
        problem_of([{**PINNED, "minutes": {"grinding": minutes}} for minutes in (5, 70, 50)], operations=GRINDING),
        ["I2", "I3"],
        "25 min more than grinding",
    ),
    "too much metal": (
        problem_of([{**PINNED, "weight_kg": 50, "quantity": 5}, {**PINNED, "weight_kg": 1}]),
        ["I1"],
        "51 kg more",
    ),
    "pieces that cannot share a heat": (
        problem_of([{**PINNED, "weight_kg": kg} for kg in (1, 60, 2, 60, 60, 3)]),
        ["I2", "I4", "I5"],
        "180 kg",
    ),
    "no heat for a wash": (
        problem_of([PINNED, {}, {**PINNED, "alloy": "B"}], forbidden=[["A", "B"], ["B", "A"]]),
        ["I1", "I3"],
        "2 heats",
    ),
    "pinned out but locked": (
        problem_of([PINNED, {"pin": "out"}], locked=[{"furnace": "F1", "alloy": "A", "items": {"I2": 1}}]),
        ["I2"],
        "pour 1",
    ),
    "locks alone": (
        problem_of([PINNED, {"weight_kg": 120}], locked=[{"furnace": "F1", "alloy": "A", "items": {"I2": 1}}]),
        [],
        "20 kg over",
    ),
}


@pytest.mark.parametrize(("problem", "pins", "amount"), CASES.values(), ids=CASES)
def test_names_only_the_pins_at_fault_and_the_amount(problem, pins, amount):
    assert conflicting_pins(problem, PATIENCE) == pins
    plan = solve(problem, time_limit=PATIENCE, threads=1).plan
    assert plan.status == "infeasible"
    assert amount in plan.reason
    assert all(pin in plan.reason for pin in pins)


def test_pins_that_can_hold_are_no_conflict():
    assert conflicting_pins(problem_of([PINNED, {**PINNED, "alloy": "B"}]), PATIENCE) == []


def test_among_many_pins_one_more_alloy_than_heats_is_enough():
    alloys = list("ABCDEFG")
    problem = problem_of([{**PINNED, "alloy": alloy, "weight_kg": 1} for alloy in alloys * 10], heats=4, alloys=alloys)
    pins = conflicting_pins(problem, PATIENCE)
    assert len({item.alloy for item in problem.items if item.id in pins}) == len(pins) == 5
