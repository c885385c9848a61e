import pytest

from dss.kinds.cycle.workbench.manual_edits import edit_heats
from dss.workbench import editing
from orders.errors import ConflictError
from tests.support.plants import add_line
from tests.support.scenarios import heats_of, planned_scenario, work_off, workbench_of

FIRST, SECOND = ("F1", 1), ("F1", 2)


@pytest.fixture
def scenario(plant):
    """WCB then CF8, each with 200 kg to spare. The other lines lose money, and are left out."""
    add_line(plant, "A", quantity=8)
    add_line(plant, "B", quantity=8, alloy="CF8")
    add_line(plant, "light", quantity=2, unit_price=0)
    add_line(plant, "heavy", poured_kg=350, unit_price=0)
    return planned_scenario(plant)


def test_a_heat_changed_by_hand_is_locked_and_the_next_re_plan_keeps_it(scenario):
    edit_heats(scenario, None, None, lambda editor: editor.pour("light/1", FIRST))
    wanted = [("WCB", {"A/1": 8, "light/1": 2}, True), ("CF8", {"B/1": 8}, False)]
    assert (heats_of(scenario), workbench_of(scenario).changes) == (wanted, [])
    editing.plan(scenario, None, None)
    work_off()
    assert heats_of(scenario) == wanted


def test_unlocking_drops_a_bound_that_held_only_with_the_lock(scenario):
    edit_heats(scenario, None, None, lambda editor: editor.take_out("A/1", FIRST))
    assert workbench_of(scenario).shown.bound is not None
    edit_heats(scenario, None, None, lambda editor: editor.lock(FIRST, False))
    assert workbench_of(scenario).shown.bound is None


@pytest.mark.parametrize(
    ("move", "rule"),
    [
        (lambda editor: editor.pour("heavy/1", FIRST), "150 kg over its capacity of 1,000 kg"),
        (lambda editor: editor.pour("light/1", SECOND), "melts CF8, but light/1 needs WCB"),
        (lambda editor: editor.reorder(SECOND, 1), "melts WCB straight after CF8, which is forbidden"),
        (lambda editor: editor.pour("light/1", FIRST, moulds=3), "can be moved into this heat is 2"),
    ],
)
def test_a_move_that_breaks_a_rule_is_refused_with_the_rule_and_the_amount(scenario, move, rule):
    with pytest.raises(ConflictError, match=rule):
        edit_heats(scenario, None, None, move)
    assert workbench_of(scenario).scenario.run_id == scenario.run_id
