"""Heats of one alloy run together, and a wash heat gets a furnace past a forbidden pair."""

import random
from itertools import groupby

import pytest

from solvers import check
from solvers.core.stop import Stop
from solvers.cycle.methods.common.tidying import tidy
from solvers.cycle.plan import Heat, Plan
from solvers.registry import METHODS
from tests.solvers.cycle.test_methods import PATIENCE, plan_for
from tests.solvers.cycle.tiny import problem_of, random_problem, with_cutting_costs

every_method = pytest.mark.parametrize("method", METHODS["cycle"])


def tidied_order(alloys, furnace=(), locks=(), **fields):
    """Each heat pours an item of its own, but W is a wash."""
    heats = [
        Heat(furnace="F1", alloy=alloy, items={} if alloy == "W" else {f"I{number}": 1})
        for number, alloy in enumerate(alloys, start=1)
    ]
    locked = [heats[place].model_dump() for place in locks]
    items = [{"alloy": alloy} for alloy in alloys]
    problem = problem_of(items, [dict(furnace)], len(alloys), list("ABCW"), locked=locked, **fields)
    plan = tidy(problem, Plan(heats=heats), Stop(PATIENCE))
    assert check(problem, plan).valid
    return "".join(heat.alloy for heat in plan.heats)


def test_heats_of_one_alloy_come_together():
    assert len(list(groupby(tidied_order("ABCABCBA")))) == 3


def test_grouping_keeps_clear_of_forbidden_pairs():
    assert tidied_order("ABA", {"last_alloy": "C"}, forbidden=[["C", "B"]]) == "AAB"


def test_grouping_gives_up_no_economy():
    assert tidied_order("ABA", {"economy": 1}, economic=[["A", "B"], ["B", "A"]]) == "ABA"


def test_locked_heats_keep_their_order():
    assert tidied_order("ABAB", locks=[0, 1, 2]) == "ABBA"


def test_a_wash_that_grouping_makes_idle_is_dropped():
    assert tidied_order("AWBWA", forbidden=[["A", "B"], ["B", "A"]]) in ("AAWB", "BWAA")


def test_tidying_never_costs_anything_and_leaves_nothing_to_tidy():
    changed = 0
    for seed in range(60):
        problem = with_cutting_costs(random_problem(seed, items=25, heats=10, most_pieces=5), seed)
        plan = plan_for(problem, "greedy")
        shuffled = Plan(heats=random.Random(seed).sample(plan.heats, len(plan.heats)))
        if plan.found and (before := check(problem, shuffled)).valid:
            once = tidy(problem, shuffled, Stop(PATIENCE))
            assert check(problem, once).valid, seed
            assert check(problem, once).objective >= before.objective - 1e-9, seed
            assert tidy(problem, once, Stop(PATIENCE)) is once, seed
            changed += once is not shuffled
    assert changed >= 3


@every_method
def test_every_method_runs_an_alloys_heats_together(method):
    items = [{"alloy": alloy, "weight_kg": 100, "value": 50 - rank} for rank, alloy in enumerate("ABCABC")]
    plan = plan_for(problem_of(items, heats=6), method)
    assert [len(list(run)) for _, run in groupby(heat.alloy for heat in plan.heats)] == [2, 2, 2]


@every_method
def test_work_that_cannot_be_moulded_does_not_keep_a_furnace_from_its_wash(method):
    items = [{"value": 50}, {"alloy": "B", "value": 900, "minutes": {"hand": 2}}]
    fields = {"forbidden": [["C", "A"], ["C", "B"]], "operations": [{"id": "hand", "stage": "m", "capacity_min": 1}]}
    problem = problem_of(items, [{"last_alloy": "C", "heat_cost": 10}], 2, list("ABCW"), **fields)
    assert [heat.alloy for heat in plan_for(problem, method).heats] == ["W", "A"]


@every_method
@pytest.mark.parametrize("all_or_none", [False, True])
@pytest.mark.parametrize("value", [15, 1e7])
def test_a_wash_is_melted_even_if_only_several_heats_pay_for_it(method, all_or_none, value):
    items = [
        {"weight_kg": 100, "quantity": 4, "value": value, "all_or_none": all_or_none},
        {"value": -30},
        {"alloy": "B", "value": 1e-6},
    ]
    furnace = {"last_alloy": "C", "heat_cost": 10}
    problem = problem_of(items, [furnace], 6, list("ABCW"), forbidden=[["C", "A"], ["C", "B"], ["B", "A"]])
    assert "".join(heat.alloy for heat in plan_for(problem, method, iterations=200).heats) == "WAAAA"
