"""What is read of a plant is kept between requests, but not inside a transaction, so these tests run outside one."""

from datetime import timedelta

import pytest
from django.db import connection, transaction

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.memo import PlantMemo, only_reading, read_once
from dss.history.entries import History
from dss.kinds.cycle.planning.problem import build, line_values
from dss.models import Run, RunInput, Scenario
from dss.releases.conflicts import conflicts_of
from dss.runs.inputs import with_shared_input
from dss.workbench import editing, edits, manage
from orders.errors import ConflictError
from orders.models import Furnace, Plant, SpecialDay
from orders.services.editing import save_settings
from orders.services.writing import changing
from tests.support.cycles import edit, released
from tests.support.plants import add_line, due_in, make_plant
from tests.support.quotes import accepted


@pytest.fixture
def plant(transactional_db):
    plant = make_plant(objective="dates")
    add_line(plant, "A", quantity=4, due=due_in(plant, 0))
    return plant


def test_a_reading_is_kept_until_the_plant_changes_however_old_the_callers_copy(plant):
    memo, old = PlantMemo(2), Plant.objects.get()
    first = memo.get(old, "key", lambda stored: [stored.name])
    assert memo.get(old, "key", lambda stored: []) is first
    save_settings(plant, None, {"name": "Renamed"})
    assert memo.get(old, "key", lambda stored: [stored.name]) == ["Renamed"]


def test_a_change_that_is_rolled_back_leaves_nothing_behind(plant):
    memo = PlantMemo(2)
    with changing(plant, None):
        assert memo.get(plant, "key", lambda stored: "unfinished") == "unfinished"
        assert memo.get(plant, "key", lambda stored: "finished") == "finished"
        transaction.set_rollback(True)
    assert memo.get(plant, "key", lambda stored: "as stored") == "as stored"


def test_after_each_change_a_kept_book_gives_the_problem_that_a_new_reading_does(plant):
    def day_off():
        with changing(plant, None) as change:
            change.save(SpecialDay(plant=plant, day=due_in(plant, 0) - timedelta(days=3), hours=0))

    line, seen = add_line(plant, "B", quantity=3, customer="Buyer", due=due_in(plant, 2)), []
    premium = {"target": "customer", "key": "Buyer", "amount": 90}
    tried = [{}, {"weights": {"stock": 4}}, {"adjustments": [premium]}, {"pins": {"B/1": "in"}}, {}]
    for change in (
        lambda: None,
        lambda: edit(line, quantity=7),
        lambda: edit(line.part, stock=2),
        lambda: edit(Furnace.objects.get(), heat_cost=300),
        day_off,
        lambda: accepted(plant, 2),
        lambda: released(plant, ("WCB", {"A/1": 2})),
    ):
        change()
        for choices in map(Choices.read, tried):
            given = (plant, next_cycle(plant), choices)
            kept = build(*given), line_values(*given, None)
            with transaction.atomic():
                assert kept == (build(*given), line_values(*given, None))
        assert kept not in seen
        seen.append(kept)


def test_a_releases_conflicts_follow_each_change(plant):
    line = add_line(plant, "B", quantity=3, due=due_in(plant, 0))
    release = released(plant, ("WCB", {"B/1": 3}))
    assert conflicts_of(release) == []
    line.refresh_from_db()
    edit(line, status="cancelled")
    assert ["was cancelled" in conflict.message for conflict in conflicts_of(release)] == [True]


def weigh_while(scenario, version, meanwhile):
    """Moves a slider, and lets `meanwhile` happen before the scenario is locked."""
    waiting = [meanwhile]

    def edit_choices(choices):
        if waiting:
            assert not connection.in_atomic_block
            waiting.pop()()
        return edits.weigh(choices, {"stock": 2})

    return editing.revise(scenario, None, version, edit_choices)


def test_an_edit_that_comes_in_while_the_problem_is_built_is_not_lost(plant):
    scenario = manage.main_scenario(plant)

    def pin():
        editing.revise(scenario, None, None, lambda choices: choices.but(pins={"A/1": "out"}))

    run = weigh_while(scenario, None, pin).run
    assert run.choices == Scenario.objects.get().choices == {"weights": {"stock": 2}, "pins": {"A/1": "out"}}
    assert [item["pin"] for item in run.input.lookahead["items"]] == ["out"]
    with pytest.raises(ConflictError, match="was not made"):
        weigh_while(scenario, Scenario.objects.get().version, pin)
    assert Run.objects.count() == 3


def test_the_input_that_is_kept_from_a_slider_is_the_one_that_is_stored(plant):
    accepted(plant, 2)
    run = editing.plan(manage.main_scenario(plant), None, None).run
    kept, stored = with_shared_input(Run.objects.get(pk=run.pk)).input, RunInput.objects.get(run=run)
    assert kept.lines is run.input.lines
    for name in ("problem", "lookahead", "lines", "facts"):
        assert getattr(kept, name) == getattr(stored, name)


def test_a_page_reads_once_for_each_state_of_the_plant_and_nothing_else_does(plant):
    read = read_once(lambda each: [each.name])
    assert read(plant) is not read(plant)
    with only_reading():
        first = read(plant)
        assert read(Plant.objects.get()) is first
        save_settings(plant, None, {"name": "Renamed"})
        assert (second := read(Plant.objects.get())) == ["Renamed"]
    with only_reading():
        assert read(Plant.objects.get()) is not second


def test_the_history_shows_each_new_change(plant):
    count, newest = len(History(plant)), History(plant)[:1]
    add_line(plant, "B")
    assert len(History(plant)) > count
    assert History(plant)[:1] != newest == History(plant)[len(History(plant)) - count :][:1]
