import pytest

from solvers.core.errors import BadInputError
from solvers.registry import check, read_plan, read_problem
from tests.solvers.shift.problems import edit_heats

HUBS = ("S1", "grey", [("M1", "hub", 18), ("M2", "hub", 12)])
DRUMS = ("S2", "ductile", [("M1", "drum", 25)])


def verdict(*shifts):
    keys = ("machine", "item", "quantity")
    rows = [
        {"period": period, "alloy": alloy, "lots": [dict(zip(keys, lot, strict=True)) for lot in lots]}
        for period, alloy, lots in shifts
    ]
    return check(read_problem(edit_heats()), read_plan({"kind": "shift", "shifts": rows}))


def test_the_objective_and_figures_of_a_plan_worked_by_hand():
    found = verdict(HUBS, DRUMS)
    assert found.valid
    assert found.objective == 86
    costs = {"production_cost": 50, "holding_cost": 10, "backlog_cost": 15, "setup_cost": 11}
    assert found.figures == {"busiest_machine_hours": 3.6, **costs}


@pytest.mark.parametrize(
    ("shifts", "said"),
    [
        ([HUBS], "has 1 shifts"),
        ([DRUMS, HUBS], 'where "S1" comes next'),
        ([HUBS, ("S2", "white", [])], 'no alloy "white"'),
        ([HUBS, ("S2", "grey", [("M9", "hub", 1)])], 'no machine "M9"'),
        ([HUBS, ("S2", "grey", [("M1", "cog", 1)])], 'no item "cog"'),
        ([HUBS, ("S2", "grey", [("M1", "hub", 0)])], "not positive"),
        ([HUBS, ("S2", "grey", [("M1", "drum", 1)])], "drum cannot be made of"),
        ([HUBS, ("S2", "ductile", [("M2", "drum", 1)])], "cannot mould it"),
        ([("S1", "ductile", [("M1", "drum", 1)]), DRUMS], "may not start before S2"),
        ([HUBS, ("S2", "ductile", [("M1", "drum", 41)])], "1 more than the 40"),
        ([("S1", "grey", [("M1", "hub", 30)]), DRUMS], "M1 works 6 h in S1"),
        ([("S1", "grey", [("M1", "hub", 20)]), DRUMS], "hub is short by 10 at the end of S2"),
    ],
)
def test_each_broken_rule_is_named(shifts, said):
    assert said in str(verdict(*shifts).broken[0])


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"alloys": ["gray"]}, 'items[1].alloys[0]: no alloy "gray"; did you mean "grey"?'),
        ({"rates": {"M7": 1}}, 'items[1].rates: no machine "M7"'),
        ({"earliest": "S3"}, 'items[1].earliest: no period "S3"'),
        ({"production_cost": [1]}, "items[1].production_cost: has 1 numbers"),
        ({"demand": [1, float("inf")]}, "items[1].demand[1]"),
    ],
)
def test_a_bad_file_is_refused_with_its_path(change, path):
    data = edit_heats()
    data["items"][1] |= change
    with pytest.raises(BadInputError) as refusal:
        read_problem(data)
    assert refusal.value.faults[0].startswith(path)


def test_shifts_need_an_alloy():
    with pytest.raises(BadInputError, match="alloys: every shift"):
        read_problem(edit_heats(alloys=[], initial_alloy=None, items=[]))
