import threading
from datetime import timedelta

import pytest
from django.db import IntegrityError, connection, transaction
from django.db.models import RestrictedError

from dss.core.choices import Capacities, Choices
from dss.core.cycles import next_cycle
from dss.kinds.cycle.releases import release as cycle_release
from dss.kinds.cycle.releases.pour import record_pour
from dss.models import Commitment, Heat, Release, Run
from dss.releases.releasing import release_run, withdraw
from dss.releases.scrap import Scrapped, record_scrap, take_back_scrap
from orders import clock
from orders.errors import ConflictError, InvalidDataError
from orders.models import Alloy, Furnace, Reactor
from tests.support.cycles import counts, edit, last_alloy, released, run_of
from tests.support.plants import add_line, make_plant, user_with


@pytest.fixture
def line(plant):
    return add_line(plant, "A", quantity=10)


def test_a_release_takes_its_castings_out_of_the_book_and_moves_the_plant_on(plant, line):
    stainless = add_line(plant, "B", alloy="CF8", quantity=2)
    cycle = next_cycle(plant)
    release = released(plant, ("WCB", {line: 6}), ("CF8", {stainless: 2}), user=user_with("planner"))
    assert (counts(line), counts(stainless)) == ((4, 6, 0), (0, 2, 0))
    assert (release.cycle, next_cycle(plant), last_alloy(plant)) == (cycle, cycle + 1, "CF8")
    assert [(str(heat), heat.planned_kg) for heat in release.heats.all()] == [("F1-1", 600), ("F1-2", 200)]
    assert [(event.action, event.castings, event.user.username) for event in release.events.all()] == [
        ("released", 8, "planner")
    ]


@pytest.mark.parametrize(
    ("quantity", "scrap_pct", "pieces", "moulds", "committed", "poured"),
    [
        (20, 10, 1, 22, 20, 22),
        (20, 10, 1, 11, 10, 11),
        (20, 10, 4, 6, 20, 24),
        (20, 10, 4, 5, 18, 20),
        (1, 5, 4, 1, 1, 4),
        (3, 90, 1, 1, 1, 1),
    ],
)
def test_moulds_commit_the_castings_that_they_cover(plant, quantity, scrap_pct, pieces, moulds, committed, poured):
    line = add_line(plant, "A", quantity=quantity, scrap_pct=scrap_pct, pieces_per_mould=pieces, poured_kg=10)
    commitment = released(plant, ("WCB", {line: moulds})).commitments.get()
    assert (commitment.castings, commitment.planned) == (committed, poured)
    assert counts(line) == (quantity - committed, committed, 0)


def test_releasing_again_changes_nothing(plant, line):
    run = run_of(plant, ("WCB", {line: 6}))
    assert release_run(run, None) == release_run(run, None)
    assert (counts(line), Release.objects.get().events.count()) == ((4, 6, 0), 1)


def test_the_best_plan_of_a_cancelled_run_can_be_released(plant, line):
    release_run(run_of(plant, ("WCB", {line: 6}), status="cancelled"), None)
    assert counts(line) == (4, 6, 0)


@pytest.mark.parametrize(
    ("moulds", "columns", "reason"),
    [
        (6, {"status": "running"}, "still being improved"),
        (6, {"plan": None, "objective": None}, "found no plan"),
        (6, {"purpose": "why"}, "answers a question"),
        (11, {}, "breaks a rule.*100 kg over its capacity"),
    ],
)
def test_a_run_without_a_sound_finished_plan_is_refused(plant, line, moulds, columns, reason):
    with pytest.raises(ConflictError, match=reason):
        release_run(run_of(plant, ("WCB", {line: moulds}), **columns), None)
    assert (counts(line), Release.objects.count()) == ((10, 0, 0), 0)


@pytest.mark.parametrize("fields", [{"quantity": 3}, {"status": "cancelled"}, {"status": "hold"}, {"poured_kg": 150}])
def test_a_plan_is_stale_once_its_line_changes(plant, line, fields):
    add_line(plant, "B")
    run = run_of(plant, ("WCB", {line: 6}))
    edit(line, **fields)
    with pytest.raises(ConflictError, match="stale"):
        release_run(run, None)


def test_a_plan_is_stale_once_its_cycle_has_started(plant, line):
    run = run_of(plant, ("WCB", {line: 6}))
    with clock.set_to(clock.now() + timedelta(days=14)), pytest.raises(ConflictError, match="next cycle is now"):
        release_run(run, None)


def test_a_second_plan_for_the_cycle_is_refused(plant, line):
    first, second = run_of(plant, ("WCB", {line: 6})), run_of(plant, ("WCB", {line: 2}))
    release_run(first, None)
    with pytest.raises(ConflictError, match="Another plan is already released"):
        release_run(second, None)


def test_a_what_if_plan_is_released_only_if_it_fits_the_real_plant(plant, line):
    overtime = Choices(capacities=Capacities(reactors={"R1": 3}))
    with pytest.raises(ConflictError, match=r"does not have.*R1 has 3 heats"):
        release_run(run_of(plant, *[("WCB", {line: 2})] * 3, choices=overtime), None)
    release_run(run_of(plant, *[("WCB", {line: 2})] * 2, choices=overtime), None)
    assert counts(line) == (6, 4, 0)


def test_a_release_that_fails_half_way_leaves_nothing(plant, line, monkeypatch):
    monkeypatch.setattr(cycle_release.last_alloys, "record_at_release", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        released(plant, ("WCB", {line: 6}))
    assert (Release.objects.count(), Commitment.objects.count(), Heat.objects.count()) == (0, 0, 0)


def test_of_plans_released_at_once_one_wins(transactional_db):
    plant = make_plant()
    line = add_line(plant, "A", quantity=10)
    runs = [run_of(plant, ("WCB", {line: moulds})) for moulds in (1, 2, 3, 4)]
    start, refused = threading.Barrier(len(runs)), []

    def release(run):
        start.wait()
        try:
            release_run(run, None)
        except ConflictError:
            refused.append(run)
        finally:
            connection.close()

    threads = [threading.Thread(target=release, args=[run]) for run in runs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(refused) == 3
    assert counts(line)[1] == Commitment.objects.get().castings


def test_the_database_guards_a_release(plant, line):
    other = run_of(plant, ("WCB", {line: 1}))
    release = released(plant, ("WCB", {line: 6}))
    with pytest.raises(RestrictedError):
        release.run.delete()
    with pytest.raises(IntegrityError), transaction.atomic():
        Commitment.objects.update(scrapped=7)
    release.pk, release.run = None, other
    with pytest.raises(IntegrityError), transaction.atomic():
        release.save()


def test_a_plant_can_be_deleted_with_its_releases(plant, line):
    released(plant, ("WCB", {line: 6}))
    plant.delete()
    assert not Run.objects.exists()


def test_withdrawing_puts_everything_back_and_the_plan_can_be_released_again(plant, line):
    edit(Furnace.objects.get(), last_alloy=Alloy.objects.get(code="WCB"))
    stainless = add_line(plant, "B", alloy="CF8")
    release = released(plant, ("WCB", {line: 6}), ("CF8", {stainless: 1}))
    for _ in range(2):
        withdraw(release, None, " No nickel ")
    assert (counts(line), last_alloy(plant), next_cycle(plant)) == ((10, 0, 0), "WCB", release.cycle)
    assert [event.note for event in release.events.all()] == ["", "No nickel"]
    assert release_run(release.run, None) != release
    assert counts(line) == (4, 6, 0)


def test_withdrawing_keeps_a_last_alloy_typed_in_since(plant, line):
    release = released(plant, ("WCB", {line: 6}))
    edit(Furnace.objects.get(), last_alloy=Alloy.objects.get(code="CF8"))
    withdraw(release, None, "Mistake")
    assert last_alloy(plant) == "CF8"


def test_withdrawing_needs_a_note(plant, line):
    with pytest.raises(InvalidDataError, match="Say why"):
        withdraw(released(plant, ("WCB", {line: 6})), None, "  ")


def test_cycles_are_withdrawn_latest_first(plant, line):
    edit(Reactor.objects.get(), max_heats=1)
    first, second = released(plant, ("WCB", {line: 6})), released(plant, ("CF8", {}))
    with pytest.raises(ConflictError, match=f"Withdraw cycle {second.cycle} first"):
        withdraw(first, None, "Mistake")
    withdraw(second, None, "Mistake")
    assert last_alloy(plant) == "WCB"
    withdraw(first, None, "Mistake")
    assert (last_alloy(plant), counts(line)) == (None, (10, 0, 0))


def test_recorded_work_bars_withdrawal(plant, line):
    release = released(plant, ("WCB", {line: 6}))
    [record] = record_scrap(release, None, [Scrapped(line.pk, "moulding", 1)])
    with pytest.raises(ConflictError, match="Work is recorded"):
        withdraw(release, None, "Mistake")
    take_back_scrap(release, None, record.pk)
    record_pour(release, None)
    with pytest.raises(ConflictError, match="Work is recorded"):
        withdraw(release, None, "Mistake")
