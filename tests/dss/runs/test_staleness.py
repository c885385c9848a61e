from datetime import timedelta

from dss.runs.staleness import changes_under
from orders import clock
from orders.models import Furnace
from orders.services.writing import changing
from tests.support.plants import add_line, planned


def save(plant, record, **fields):
    with changing(plant, None) as change:
        vars(record).update(fields)
        change.save(record)


def test_a_write_that_changes_nothing_of_substance_leaves_a_plan_fresh(plant):
    line = add_line(plant, "A")
    run = planned(plant)
    assert changes_under(run) == []
    save(plant, line, description="Valve body")
    assert changes_under(run) == []


def test_each_change_to_the_book_and_the_plant_is_named(plant):
    first, second = add_line(plant, "A"), add_line(plant, "B")
    run = planned(plant)
    add_line(plant, "C")
    save(plant, first, status="cancelled")
    save(plant, second, minutes={"grinding": 99})
    save(plant, Furnace.objects.get(), capacity_kg=900)
    assert changes_under(run) == [
        "1 line is new: C/1.",
        "1 line is no longer open: A/1.",
        "1 line has changed: B/1.",
        "Furnaces have changed: F1.",
    ]


def test_a_plan_goes_stale_when_its_cycle_has_started(plant):
    add_line(plant, "A")
    run = planned(plant)
    with clock.set_to(clock.now() + timedelta(days=30)):
        assert f"This plan is for cycle {run.cycle}" in changes_under(run)[0]


def test_on_a_large_book_plain_edits_are_named_without_building_the_problem(plant, monkeypatch):
    first, second, _untouched = (add_line(plant, order) for order in "ABC")
    run = planned(plant)
    add_line(plant, "D")
    save(plant, first, status="cancelled")
    save(plant, second, quantity=3)
    monkeypatch.setattr("dss.runs.staleness.LARGE_BOOK", 3)
    monkeypatch.delattr("dss.kinds.cycle.planning.problem.build")
    assert changes_under(run) == ["1 line is new: D/1.", "1 line is no longer open: A/1.", "1 line has changed: B/1."]


def test_on_a_large_book_an_edit_that_overlaps_the_run_and_a_far_line_are_named_quickly(dates_plant, monkeypatch):
    first, _untouched = (add_line(dates_plant, order) for order in "AB")
    run = planned(dates_plant)
    save(dates_plant, first, quantity=3)
    run.created_at = first.updated_at
    add_line(dates_plant, "FAR", due=first.due + timedelta(days=3000))
    monkeypatch.setattr("dss.runs.staleness.LARGE_BOOK", 2)
    monkeypatch.delattr("dss.kinds.cycle.planning.problem.build")
    assert changes_under(run) == ["1 line is new: FAR/1.", "1 line has changed: A/1."]


def test_on_a_large_book_every_other_change_is_still_found(plant, monkeypatch):
    monkeypatch.setattr("dss.runs.staleness.LARGE_BOOK", 1)
    line = add_line(plant, "A")
    run = planned(plant)
    save(plant, line, description="Valve body")
    assert changes_under(run) == []
    save(plant, line, minutes={"grinding": 99})
    save(plant, Furnace.objects.get(), capacity_kg=900)
    assert changes_under(run) == ["1 line has changed: A/1.", "Furnaces have changed: F1."]
