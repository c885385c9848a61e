from datetime import timedelta

import pytest

from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.models import Scrap
from dss.releases.closing import close_cycle
from dss.releases.releasing import withdraw
from dss.releases.scrap import Scrapped, record_scrap, take_back_scrap
from orders.errors import ConflictError, InvalidDataError
from orders.models import Alloy, Part
from orders.services.writing import changing
from tests.support.cycles import counts, edit, last_alloy, released
from tests.support.plants import add_line


@pytest.fixture
def line(plant):
    """Ten castings, poured as twelve in six moulds."""
    return add_line(plant, "A", quantity=10, scrap_pct=17, pieces_per_mould=2)


@pytest.fixture
def release(plant, line):
    return released(plant, ("WCB", {line: 4}), ("WCB", {line: 2}))


def heat_ids(release):
    return [heat.pk for heat in release.heats.all()]


def stock(line):
    return Part.objects.get(pk=line.part_id).stock


def report_balance(line, open_quantity):
    with changing(line.plant, None) as change:
        line.refresh_from_db()
        line.take_balance(open_quantity)
        change.save(line)


def test_as_planned_the_order_is_delivered_and_the_allowance_goes_to_stock(plant, release, line):
    record_pour(release, None)
    assert counts(line) == (0, 10, 0)
    for _ in range(2):
        close_cycle(release, None)
    assert (counts(line), line.state, stock(line)) == ((0, 0, 10), "delivered", 2)
    assert (release.state, release.closed_on) == ("closed", plant.today())


def test_what_was_not_poured_returns_at_once_and_a_correction_takes_it_back(release, line):
    first, second = heat_ids(release)
    record_pour(release, None, [Poured(first, "H1", filled={line.pk: 3}), Poured(second, "H2", melted=False)])
    assert counts(line) == (4, 6, 0)
    record_pour(release, None, [Poured(second, melted=True)])
    assert counts(line) == (0, 10, 0)
    record_pour(release, None, [Poured(first, "H2"), Poured(second, "H1")])
    assert [(heat.number, heat.poured_kg) for heat in release.heats.all()] == [("H2", 600), ("H1", 400)]


def test_scrap_returns_only_beyond_the_allowance_and_can_be_taken_back(release, line):
    record_pour(release, None)
    record_scrap(release, None, [Scrapped(line.pk, "pouring", 2)])
    assert counts(line) == (0, 10, 0)
    [mistake] = record_scrap(release, None, [Scrapped(line.pk, "finishing", 3, "Cracks")])
    assert counts(line) == (3, 7, 0)
    take_back_scrap(release, None, mistake.pk)
    assert counts(line) == (0, 10, 0)
    with pytest.raises(ConflictError, match="already been taken back"):
        take_back_scrap(release, None, mistake.pk)


def test_a_broken_mould_is_not_lost_a_second_time_at_the_pour(release, line):
    record_scrap(release, None, [Scrapped(line.pk, "moulding", 6)])
    assert counts(line) == (4, 6, 0)
    record_pour(release, None)
    assert counts(line) == (4, 6, 0)
    assert [heat.loads.get().filled for heat in release.heats.all()] == [3, 0]


def test_a_lower_count_at_the_close_is_scrap_of_the_last_stage(release, line):
    close_cycle(record_pour(release, None), None, {line.pk: 7})
    assert (counts(line), stock(line)) == ((3, 0, 7), 0)
    assert list(Scrap.objects.values_list("stage", "castings")) == [("finishing", 5)]
    with pytest.raises(ConflictError, match="is closed"):
        close_cycle(release, None, {line.pk: 8})


def test_the_unused_allowance_of_part_of_a_line_serves_the_rest_of_it(plant, line):
    release = released(plant, ("WCB", {line: 3}))
    assert counts(line) == (5, 5, 0)
    close_cycle(record_pour(release, None), None)
    assert (counts(line), stock(line)) == ((4, 0, 6), 0)


@pytest.mark.parametrize(
    ("fields", "expected", "stocked"),
    [({"status": "cancelled"}, (0, 0, 0), 12), ({"quantity": 4}, (0, 0, 4), 8), ({"quantity": 15}, (3, 0, 12), 0)],
)
def test_an_order_changed_after_release_gets_what_it_still_wants(release, line, fields, expected, stocked):
    edit(line, **fields)
    close_cycle(record_pour(release, None), None)
    assert (counts(line), stock(line)) == (expected, stocked)


def test_castings_of_the_wrong_alloy_are_not_delivered(release, line):
    edit(line, alloy=Alloy.objects.get(code="CF8"))
    close_cycle(record_pour(release, None), None)
    assert counts(line) == (10, 0, 0)


def test_a_delivery_that_the_erp_reported_first_counts_once(plant):
    line = add_line(plant, "A", quantity=20)
    first = record_pour(released(plant, ("WCB", {line: 8})), None)
    report_balance(line, 12)
    second = record_pour(released(plant, ("WCB", {line: 4})), None)
    close_cycle(first, None)
    assert counts(line) == (8, 4, 8)
    report_balance(line, 8)
    close_cycle(second, None)
    assert (counts(line), stock(line)) == ((8, 0, 12), 0)


def test_the_pour_corrects_the_last_alloy(plant, line):
    release = released(plant, ("WCB", {line: 4}), ("CF8", {}))
    first, second = heat_ids(release)
    record_pour(release, None, [Poured(second, melted=False)])
    assert last_alloy(plant) == "WCB"
    record_pour(release, None, [Poured(first, melted=False)])
    assert last_alloy(plant) is None


def test_the_correction_waits_behind_a_later_cycle(plant, line):
    release = released(plant, ("WCB", {line: 4}), ("CF8", {}))
    later = released(plant, ("CF8", {}))
    record_pour(release, None, [Poured(heat_ids(release)[1], melted=False)])
    assert last_alloy(plant) == "CF8"
    withdraw(later, None, "Planned on the wrong alloy")
    assert last_alloy(plant) == "WCB"


@pytest.mark.parametrize(
    ("differences", "reason"),
    [
        (lambda heats, line: [Poured(0)], "row 1, id: This heat is not in"),
        (lambda heats, line: [Poured(heats[0], filled={0: 1})], "only the moulds of its own lines"),
        (lambda heats, line: [Poured(heats[0], filled={line: -1})], "0 or more"),
        (lambda heats, line: [Poured(heats[0], filled={line: 6})], "1,200 kg, but heat F1-1 holds only 1,000"),
        (lambda heats, line: [Poured(heats[0], melted=False, filled={line: 1})], "was not melted"),
        (lambda heats, line: [Poured(heat, "H1") for heat in heats], "more than one heat"),
        (lambda heats, line: [Poured(heats[0], melted=False)], r"fewer castings poured \(4\) than scrapped \(5\)"),
    ],
)
def test_an_impossible_pour_is_refused(release, line, differences, reason):
    record_scrap(release, None, [Scrapped(line.pk, "pouring", 5)])
    with pytest.raises(InvalidDataError, match=reason):
        record_pour(release, None, differences(heat_ids(release), line.pk))
    assert (counts(line), release.heats.filter(melted=None).count()) == ((3, 7, 0), 2)


@pytest.mark.parametrize(
    ("stage", "castings", "reason"),
    [
        ("orders", 1, "row 2, stage: Choose one of: moulding, pouring, finishing"),
        ("finishing", 9, "number only 8"),
        ("finishing", 0, "1 or more"),
        ("moulding", 1, "holds 2 castings"),
    ],
)
def test_impossible_scrap_is_refused_with_all_that_came_with_it(release, line, stage, castings, reason):
    with pytest.raises(InvalidDataError, match=reason):
        record_scrap(release, None, [Scrapped(line.pk, "pouring", 4), Scrapped(line.pk, stage, castings)])
    assert (counts(line), Scrap.objects.count()) == ((0, 10, 0), 0)


def test_an_impossible_close_is_refused(plant, release, line):
    with pytest.raises(ConflictError, match="Record the pour"):
        close_cycle(release, None)
    record_pour(release, None)
    for arguments, reason in [
        ({"good": {line.pk: 13}}, "from 0 to 12"),
        ({"good": {0: 1}}, "not in cycle"),
        ({"day": plant.today() + timedelta(days=1)}, "and today"),
        ({"day": plant.today() - timedelta(days=1)}, "between the release"),
    ]:
        with pytest.raises(InvalidDataError, match=reason):
            close_cycle(release, None, **arguments)
    assert counts(line) == (0, 10, 0)


def test_nothing_is_recorded_against_a_withdrawn_plan(release):
    withdraw(release, None, "Mistake")
    with pytest.raises(ConflictError, match="was withdrawn"):
        record_pour(release, None)
