import pytest

from dss.core.choices import Choices
from dss.models import Run
from dss.releases.releasing import release_run, withdraw
from dss.runs.solving import Attempt, claim
from dss.workbench import editing, edits, manage
from orders.errors import ConflictError, InvalidDataError
from orders.models import Reactor
from tests.support.plants import add_line, user_with
from tests.support.scenarios import planned_scenario, work_off, workbench_of


@pytest.fixture
def scenario(plant):
    """Three lines of a heat each, and two heats: C earns least."""
    for order, price in (("A", 1500), ("B", 1400), ("C", 1300)):
        add_line(plant, order, quantity=10, unit_price=price, customer=f"Buyer {order}")
    return planned_scenario(plant)


def pin(scenario, pins, user=None, version=None):
    return editing.revise(scenario, user, version, lambda choices: edits.pin(scenario.plant, choices, pins))


def lines_in(scenario):
    return sorted(workbench_of(scenario).plan.shares)


def test_a_premium_re_plans_and_the_change_is_told(plant, scenario):
    premium = {"target": "customer", "key": "Buyer C", "percent": 50}
    editing.revise(scenario, None, None, lambda choices: edits.adjust(plant, choices, premium))
    assert lines_in(scenario) == ["A/1", "B/1"]
    work_off()
    assert lines_in(scenario) == ["A/1", "C/1"]
    assert str(workbench_of(scenario).difference) == "1 line in, 1 out, margin down 5.9%"


def test_an_older_answer_never_replaces_a_newer_one(scenario):
    pin(scenario, {"A/1": "out"})
    slow = claim(Run.objects.all(), "slow worker")
    pin(scenario, {"A/1": None, "B/1": "out"})
    work_off()
    Attempt(slow).carry_out()
    assert Run.objects.get(pk=slow.pk).status == "cancelled"
    assert lines_in(scenario) == ["A/1", "C/1"]


def test_undo_and_redo_bring_back_the_very_same_plans(scenario):
    first, second = scenario.run_id, pin(scenario, {"C/1": "in"}).run_id
    work_off()
    undone = editing.undo(scenario, None, None)
    assert (undone.run_id, undone.choices) == (first, {})
    with pytest.raises(ConflictError, match="nothing to undo"):
        editing.undo(scenario, None, None)
    redone = editing.redo(scenario, None, None)
    assert (redone.run_id, redone.choices) == (second, {"pins": {"C/1": "in"}})


def test_the_second_of_two_editors_is_told_and_the_first_edit_stays(scenario):
    pin(scenario, {"A/1": "out"}, user_with("planner"), scenario.version)
    with pytest.raises(ConflictError, match="planner changed this scenario"):
        pin(scenario, {"B/1": "out"}, None, scenario.version)
    assert workbench_of(scenario).choices.pins == {"A/1": "out"}


def test_pins_that_conflict_are_named_and_the_last_plan_stays(plant, scenario):
    add_line(plant, "D", poured_kg=0.0001, minutes={"grinding": 0})
    add_line(plant, "E", minutes={"grinding": 400})
    add_line(plant, "F", minutes={"grinding": 400})
    pin(scenario, {"D/1": "in", "E/1": "in", "F/1": "in"})
    work_off()
    workbench = workbench_of(scenario)
    assert (workbench.infeasible, sorted(workbench.request.findings["conflicts"])) == (True, ["E/1", "F/1"])
    assert (workbench.shown.pk, workbench.is_final) == (scenario.run_id, False)


def test_a_pin_on_an_unknown_line_changes_nothing(scenario):
    with pytest.raises(InvalidDataError, match="Z/9"):
        pin(scenario, {"A/1": "out", "Z/9": "in"})
    assert workbench_of(scenario).scenario.version == scenario.version


def test_pins_end_with_their_cycle_and_weights_do_not(scenario):
    editing.revise(scenario, None, None, lambda choices: choices.but(weights={"margin": 2}, pins={"C/1": "out"}))
    work_off()
    release = release_run(workbench_of(scenario).shown, None)
    assert workbench_of(scenario).choices == Choices(weights={"margin": 2})
    withdraw(release, None, "A mistake")
    assert workbench_of(scenario).choices.pins == {"C/1": "out"}


def test_a_copy_tries_another_heat_and_touches_nothing_else(plant, scenario):
    choices = edits.set_capacities(plant, Choices(), {"reactors": {"R1": 3}})
    copy = manage.create(plant, None, "Overtime", choices, workbench_of(scenario).shown)
    work_off()
    assert (lines_in(copy), lines_in(scenario)) == (["A/1", "B/1", "C/1"], ["A/1", "B/1"])
    assert Reactor.objects.get().max_heats == 2
    assert "capacities other than the plant's" in workbench_of(copy).warnings[0]
    with pytest.raises(ConflictError, match="already a scenario named Overtime"):
        manage.create(plant, None, "Overtime", Choices())
