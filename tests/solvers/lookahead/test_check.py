"""The look-ahead checker and problem reader, on cases worked by hand."""

import json

import pytest

from solvers import BadInputError, check, read_plan, read_problem
from tests.solvers.lookahead.problems import problem_of


def plan_of(**cycles):
    heats = {name: [{"furnace": "F", "alloy": a, "items": items} for a, items in own] for name, own in cycles.items()}
    return read_plan({"kind": "lookahead", "cycles": [{"id": name, "heats": own} for name, own in heats.items()]})


def costs(problem, **cycles):
    verdict = check(problem, plan_of(**cycles))
    assert verdict.valid, verdict.broken
    figures = {name: amount for name, amount in verdict.figures.items() if amount}
    assert verdict.objective == pytest.approx(sum(figures.values()) - figures.get("late_items", 0))
    return figures


def test_lateness_is_by_piece_and_by_the_square_of_the_last_piece_s_delay():
    item = {"weight_kg": 10, "quantity": 5, "late_cost": 7, "split_cost": 2, "partial_cost": 3}
    found = costs(problem_of([item], 3), c0=[("A", {"i0": 3})], c2=[("A", {"i0": 2})])
    assert found == {"melting": 100, "lateness": 2 * 2 * 7 + 4 * 1000, "whole_items": 5, "late_items": 1}


def test_lateness_that_no_plan_can_avoid_is_not_charged():
    problem = problem_of([{"due": -3, "late_cost": 10}])
    assert costs(problem, c0=[("A", {"i0": 1})]) == {"melting": 50, "late_items": 1}
    assert costs(problem, c1=[("A", {"i0": 1})])["lateness"] == 10 + (16 - 9) * 1000


def test_a_promise_sets_what_is_late_and_costs_more_once_missed():
    problem = problem_of([{"promised": 1, "promise_cost": 9000}], 3)
    assert costs(problem, c1=[("A", {"i0": 1})]) == {"melting": 50, "lateness": 1000}
    assert costs(problem, c2=[("A", {"i0": 1})]) == {"melting": 50, "lateness": 13000, "late_items": 1}


def test_stock_premiums_small_lots_and_unplanned_pieces():
    item = {"weight_kg": 10, "quantity": 4, "due": 2, "holding_cost": 3, "premium": 5, "min_lot": 2}
    found = costs(problem_of([item | {"small_lot_cost": 11, "unplanned_cost": 100}], 2), c0=[("A", {"i0": 1})])
    assert found == {"melting": 50, "stock": 6, "premiums": 15, "whole_items": 11, "unplanned": 175, "late_items": 1}


def test_room_for_orders_to_come_is_charged_and_spare_metal_credited():
    cycle = {"load_costs": [{"above": 0.5, "cost": 200}], "spare_values": {"A": 0.25}}
    found = costs(problem_of([{"weight_kg": 80, "due": 1}], [{}, cycle]), c1=[("A", {"i0": 1})])
    assert found == pytest.approx({"melting": 50, "load": 60, "spare": -5})


@pytest.mark.parametrize(
    ("cycles", "rule"),
    [
        ({"c0": [("B", {})], "c2": [("A", {"i0": 1})]}, "Cycle c2: Heat 1 of F melts A straight after B"),
        ({"c1": [("A", {"i0": 1})]}, "Cycle c1: Reactor R has 1 heats, but may have at most 0"),
        ({"c0": [("A", {"i0": 1})], "c2": [("A", {"i0": 1})]}, "i0 is poured 2 times"),
        ({"c0": [("A", {"i1": 2})]}, "i1 is poured in cycle c0, but may not be before cycle c2"),
        ({"c2": [("A", {"i1": 1})]}, "i1 is all or none"),
        ({"c9": []}, 'There is no cycle "c9"'),
    ],
)
def test_each_rule_is_held(cycles, rule):
    items = [{}, {"weight_kg": 10, "quantity": 2, "earliest": 2, "all_or_none": True}]
    problem = problem_of(items, [{}, {"reactors": {"R": 0}}, {}], forbidden=[["B", "A"]], wash_alloy="W")
    assert rule in " ".join(map(str, check(problem, plan_of(**cycles)).broken))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"forbidden": [["A", "B"]]}, "wash_alloy: is needed"),
        ({"forbidden": [["A", "W"]], "wash_alloy": "W"}, r"forbidden\[0\]: names the wash alloy"),
        ({"cycles": [{"id": "c", "reactors": {"S": 1}}]}, r'cycles\[0\].reactors: no reactor "S"'),
        ({"cycles": [{"id": "c"}, {"id": "c"}]}, r"cycles\[1\].id: duplicate"),
        ({"cycles": [{"id": "c", "spare_values": {"A": 0.6}}]}, "an empty heat of F would be worth more than it costs"),
        (
            {"items": [{"id": "i", "alloy": "A", "weight_kg": 1, "due": 0, "earliest": 2, "unplanned_cost": 1}]},
            "earliest",
        ),
    ],
)
def test_a_faulty_file_is_refused_with_the_place(change, fault):
    with pytest.raises(BadInputError, match=fault):
        read_problem(json.dumps(problem_of([{}]).model_dump() | change))
