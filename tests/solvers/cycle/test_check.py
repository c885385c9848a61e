"""The checker, on a problem small enough to work by hand."""

import pytest

from solvers import check, read_plan
from tests.solvers.cycle.tiny import problem_of

ITEMS = [
    {"weight_kg": 40, "value": 100, "quantity": 3, "minutes": {"hand": 10}},
    {"alloy": "B", "weight_kg": 30, "value": 50, "quantity": 2, "all_or_none": True, "minutes": {"machine": 10}},
    {"alloy": "C", "weight_kg": 5, "value": -7, "pin": "out"},
]
FURNACES = [
    {"heat_cost": 20, "economy": 6, "last_alloy": "A"},
    {"capacity_kg": 60, "heat_cost": 9, "max_heats": 1, "alloys": ["A", "B"], "last_alloy": "B"},
]
OPERATIONS = [
    {"id": "hand", "stage": "moulding", "capacity_min": 20, "exchange_min": 10},
    {"id": "machine", "stage": "moulding", "capacity_min": 20, "exchange_min": 5},
    {"id": "cores", "stage": "moulding", "capacity_min": 500},
]


def verdict_on(*heats, items=ITEMS, furnaces=FURNACES, locked=()):
    rules = {"forbidden": [["B", "A"]], "economic": [["A", "A"], ["A", "B"]], "operations": OPERATIONS}
    problem = problem_of(items, furnaces, heats=4, locked=as_heats(locked), **rules)
    return check(problem, read_plan({"kind": "cycle", "heats": as_heats(heats)}))


def as_heats(heats):
    return [{"furnace": furnace, "alloy": alloy, "items": items} for furnace, alloy, items in heats]


def faults_of(*heats, **problem):
    return [str(fault) for fault in verdict_on(*heats, **problem).broken]


@pytest.mark.parametrize(
    ("heats", "objective"),
    [
        ([], 0),
        ([("F1", "A", {"I1": 2})], 200 - 20),
        ([("F1", "A", {"I1": 2}), ("F1", "B", {"I2": 2})], 300 - 40 + 6),
        ([("F1", "A", {"I1": 2}), ("F2", "B", {"I2": 1}), ("F1", "B", {"I2": 1})], 300 - 49 + 6),
        ([("F1", "A", {"I1": 2}), ("F1", "A", {"I1": 1})], 300 - 40 + 6),
        ([("F1", "B", {"I2": 2}), ("F1", "C", {}), ("F1", "A", {"I1": 1})], 200 - 60),
    ],
    ids=["empty", "no economy on a first heat", "economy", "furnaces apart", "borrowed minutes", "wash heat"],
)
def test_objective_of_a_valid_plan(heats, objective):
    verdict = verdict_on(*heats)
    assert (verdict.broken, verdict.objective) == ([], objective)


@pytest.mark.parametrize(
    ("heats", "fault"),
    [
        ([("F9", "A", {})], 'no furnace "F9"'),
        ([("F1", "Z", {})], 'no alloy "Z"'),
        ([("F1", "A", {"I9": 1})], 'no item "I9"'),
        ([("F1", "A", {"I1": 3})], "120 kg, 20 kg over"),
        ([("F1", "B", {"I1": 1})], "I1 needs A"),
        ([("F2", "C", {})], "may not melt"),
        ([("F2", "B", {})] * 2, "F2 has 2 heats"),
        ([("F1", "A", {})] * 4 + [("F2", "B", {})], "R has 5 heats"),
        ([("F2", "A", {})], "Heat 1 of F2 melts A straight after B"),
        ([("F1", "B", {}), ("F2", "B", {}), ("F1", "A", {})], "Heat 2 of F1 melts A straight after B"),
        ([("F1", "B", {"I2": 1})], "I2 is all or none"),
        ([("F1", "C", {"I3": 1})], "I3 is pinned out"),
        ([("F1", "A", {"I1": 2}), ("F1", "A", {"I1": 1}), ("F1", "B", {"I2": 2})], "moulding need 50 min, 10 min over"),
    ],
)
def test_each_rule_is_caught_alone(heats, fault):
    (found,) = faults_of(*heats)
    assert fault in found


@pytest.mark.parametrize(
    ("item", "pieces", "fault"),
    [
        ({"quantity": 2}, 3, "its quantity is 2"),
        ({"quantity": 2, "pin": "in"}, 1, "only 1 of 2"),
        ({"pin": "in"}, 0, "only 0 of 1"),
        ({"minutes": {"machine": 26}}, 1, "machine needs 26 min, 1 min over"),
    ],
)
def test_rules_on_one_item(item, pieces, fault):
    (found,) = faults_of(("F1", "A", {"I1": pieces}), items=[item])
    assert fault in found


@pytest.mark.parametrize(("weight_kg", "valid"), [(0.2, True), (0.2000009, True), (0.2000011, False)])
def test_a_limit_holds_within_a_millionth(weight_kg, valid):
    items = [{"weight_kg": 0.1}, {"weight_kg": weight_kg}]
    assert verdict_on(("F1", "A", {"I1": 1, "I2": 1}), items=items, furnaces=[{"capacity_kg": 0.3}]).valid is valid


ONE, TWO, WASH = ("F1", "A", {"I1": 1}), ("F1", "A", {"I1": 2}), ("F1", "A", {})


@pytest.mark.parametrize(
    ("heats", "valid"),
    [([ONE, TWO], True), ([WASH, ONE, WASH, TWO], True), ([TWO, ONE], False), ([ONE], False), ([ONE, ONE], False)],
)
def test_locked_heats_keep_their_pieces_and_order(heats, valid):
    assert verdict_on(*heats, locked=[ONE, TWO]).valid is valid
