import pytest

from solvers.core.errors import BadInputError
from solvers.registry import check, read_plan, read_problem
from tests.solvers.daily.problems import edit_heats

GEARS = ("D1", "large", "iron", {"gear": 2})


def verdict(*heats, **changes):
    rows = [dict(zip(("period", "furnace", "alloy", "items"), heat, strict=True)) for heat in heats]
    return check(read_problem(edit_heats(**changes)), read_plan({"kind": "daily", "heats": rows}))


def test_the_objective_and_figures_of_a_plan_worked_by_hand():
    found = verdict(GEARS, GEARS, ("D2", "small", "bronze", {"bush": 3}))
    assert found.valid
    assert found.objective == 26
    assert found.figures == {"unused_kg": 170, "holding_cost": 2, "backlog_cost": 3, "heat_cost": 21}


@pytest.mark.parametrize(
    ("heats", "said"),
    [
        ([GEARS], "gear is short by 1 at the end of D1"),
        ([GEARS, GEARS, ("D1", "small", "bronze", {})], "take 3 h, 1 h over"),
        ([GEARS, ("D1", "small", "iron", {"gear": 2})], "120 kg over the 100 kg of furnace small"),
        ([GEARS, ("D1", "large", "iron", {"gear": 2, "bush": 1})], "bush needs bronze"),
        ([("D9", "large", "iron", {})], 'no period "D9"'),
        ([("D1", "huge", "iron", {})], 'no furnace "huge"'),
        ([("D1", "large", "tin", {})], 'no alloy "tin"'),
        ([("D1", "large", "iron", {"cog": 1})], 'no item "cog"'),
    ],
)
def test_each_broken_rule_is_named(heats, said):
    assert said in str(verdict(*heats).broken[0])


@pytest.mark.parametrize(("weight_kg", "valid"), [(0.1, True), (0.1001, False)])
def test_a_limit_holds_within_its_tolerance(weight_kg, valid):
    items = [{"id": "pin", "alloy": "tin", "weight_kg": weight_kg, "demand": [3, 0]}]
    furnaces = [{"id": "pot", "capacity_kg": 0.3, "heat_hours": 1}]
    assert verdict(("D1", "pot", "tin", {"pin": 3}), items=items, furnaces=furnaces).valid == valid


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"demand": [1]}, "items[1].demand: has 1 numbers"),
        ({"demand": [1, 0.5]}, "items[1].demand[1]"),
        ({"holding_cost": [1, 2, 3]}, "items[1].holding_cost: has 3 numbers"),
        ({"backlog_cost": [1, -2]}, "items[1].backlog_cost[1]"),
        ({"id": "gear"}, "items[1].id: duplicate"),
        ({"colour": "red"}, "items[1].colour"),
    ],
)
def test_a_bad_file_is_refused_with_its_path(change, path):
    data = edit_heats()
    data["items"][1] |= change
    with pytest.raises(BadInputError) as refusal:
        read_problem(data)
    assert refusal.value.faults[0].startswith(path)
