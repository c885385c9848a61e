"""A jobbing plant's days: the capacity that they leave, moving a heat, and what the shop gets at release."""

from datetime import UTC, datetime, time, timedelta

import pytest
from icalendar import Calendar as CalendarFile

from dss.core.choices import Capacities
from dss.core.cycles import next_cycle
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.workbench.joint_booking import book
from dss.kinds.cycle.workbench.manual_edits import edit_heats
from dss.models import Heat
from dss.releases.papers import papers_of
from dss.releases.releasing import release_run, withdraw
from dss.workbench import editing
from orders import formats
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import CapacityOverride, Furnace, Reactor, SpecialDay
from orders.services.editing import save_settings
from orders.services.plants import add_holidays, set_working_week
from tests.support.cycles import edit, released, run_of
from tests.support.plants import add_line, api_as, client_as
from tests.support.rolling import add
from tests.support.scenarios import planned_scenario, work_off, workbench_of

POURING, FINISHING = 2, 3


def day(plant, weekday, stage=POURING):
    return Calendar.of(plant).days(next_cycle(plant), stage)[weekday]


def limits(plant, ahead=0):
    found = JobbingEquipment.of(plant).capacities(next_cycle(plant) + ahead, Capacities())
    return found.reactors["R1"], found.operations["grinding"]


def test_a_holiday_lowers_the_heats_of_the_cycle_that_pours_and_the_minutes_of_the_one_that_finishes(plant):
    edit(Reactor.objects.get(), max_heats=20)
    add_holidays(plant, None, [(day(plant, 2, FINISHING), "Saint's day")])
    assert [limits(plant, ahead) for ahead in range(3)] == [(20, 480), (16, 600), (20, 600)]
    add(plant, CapacityOverride(cycle=next_cycle(plant) + 1, reactor=Reactor.objects.get(), max_heats=19))
    assert limits(plant, 1) == (19, 600)


def test_heats_per_day_and_the_hours_of_a_shift_lower_a_cycles_heats(plant):
    edit(Reactor.objects.get(), max_heats=22, heats_per_day=4)
    assert limits(plant) == (20, 600)
    set_working_week(plant, None, last_weekday="saturday")
    assert limits(plant) == (22, 600)
    set_working_week(plant, None, hours=3.5)
    assert limits(plant) == (15, 600)
    add(plant, SpecialDay(day=day(plant, 5), hours=2))
    assert limits(plant) == (17, 600)


@pytest.fixture
def week(plant):
    """Two heats a day from 06:00, and seven lines that each fill one. The two of CF8 come last."""
    set_working_week(plant, None, starts_at=time(6))
    edit(Reactor.objects.get(), max_heats=10, heats_per_day=2)
    for name in "ABCDEFG":
        add_line(plant, name, poured_kg=900, alloy="CF8" if name in "FG" else "WCB")
    return planned_scenario(plant)


def timetable(scenario):
    """Each heat's line and weekday, in melting order."""
    timed = workbench_of(scenario).plan.timetable.timed_heats
    return [(next(iter(each.heat.moulds), None), each.slot.day.weekday()) for each in timed]


def move(scenario, number, weekday, furnace="F1"):
    wanted = day(scenario.plant, weekday)
    edit_heats(scenario, None, None, lambda editor: editor.move_to_day((furnace, number), wanted))


def test_a_moved_heat_keeps_its_day_through_a_re_plan_and_the_release(week):
    before = timetable(week)
    assert [weekday for _line, weekday in before] == [0, 0, 1, 1, 2, 2, 3]
    move(week, 6, 4)
    moved = [*before[:5], before[6], (before[5][0], 4)]
    assert timetable(week) == moved
    editing.plan(week, None, None)
    work_off()
    assert timetable(week) == moved
    release = release_run(workbench_of(week).shown, None)
    assert [(heat.loads.get().commitment.facts["key"], heat.day.weekday()) for heat in release.heats.all()] == moved


def test_a_heat_moved_to_a_full_day_shifts_as_few_others_as_it_can_and_can_be_undone(week):
    before = timetable(week)
    move(week, 1, 1)
    after = dict(timetable(week))
    assert (after[before[0][0]], len(set(after.items()) - set(before))) == (1, 2)
    editing.undo(week, None, None)
    assert timetable(week) == before


def test_a_heat_that_may_not_pass_others_pushes_them_along(week):
    lines = [line for line, _weekday in timetable(week)]
    move(week, 5, 3)
    assert timetable(week) == list(zip(lines, [0, 0, 1, 1, 3, 3, 4], strict=True))


@pytest.mark.parametrize(
    ("number", "weekday", "words"),
    [(1, 5, "melts nothing on Sat"), (6, 0, "WCB straight after CF8, which is forbidden")],
)
def test_a_move_that_cannot_be_made_is_refused_with_the_cause(week, number, weekday, words):
    before = timetable(week)
    with pytest.raises(ConflictError, match=words):
        move(week, number, weekday)
    assert timetable(week) == before


def test_a_heat_whose_day_becomes_a_holiday_is_melted_on_another_and_the_planner_is_told(week):
    move(week, 7, 4)
    add_holidays(week.plant, None, [(day(week.plant, 4), "Saint's day")])
    editing.plan(week, None, None)
    work_off()
    assert max(weekday for _line, weekday in timetable(week)) == 3
    assert "where you put it" in client_as("planner").get(workbench_of(week).url()).text


def test_a_joint_heat_is_moved_released_and_tapped_as_one(plant):
    add(plant, other := Reactor(code="R2", max_heats=2))
    add(plant, Furnace(code="F2", reactor=other, capacity_kg=800, heat_minutes=90, reserve_kg=20))
    add_line(plant, "HEAVY", poured_kg=1500)
    scenario = planned_scenario(plant)
    editing.revise(scenario, None, None, lambda choices: book(plant, choices, "HEAVY/1", ("F1", "F2")))
    work_off()
    move(scenario, 1, 3, "F2")
    assert timetable(scenario) == [("HEAVY/1", 3), (None, 3)]
    release = release_run(workbench_of(scenario).shown, None)
    heat = release.heats.get()
    assert (str(heat), heat.day.weekday(), heat.starts_at.time(), heat.charge_kg) == ("F1-1 + F2-1", 3, time(7), 1520)
    (sheet,) = (paper for paper in papers_of(release) if paper.group == "Melt shop")
    rows = [row[:3] + row[5:7] for row in sheet.rows]
    assert rows == [["07:00", "08:30", "F2-1", 800, 0], ["07:30", "08:30", "F1-1", 720, 1500]]
    assert sheet.note == "F1-1 + F2-1 is a joint heat: both furnaces tap together."


@pytest.fixture
def release(plant):
    """F2's heat of 300 kg is melted before F1's second. Both furnaces keep 50 kg back, and melt at least 500."""
    save_settings(plant, None, {"time_zone": "America/Sao_Paulo"})
    set_working_week(plant, None, starts_at=time(6))
    edit(Reactor.objects.get(), max_heats=2, heats_per_day=1)
    edit(Furnace.objects.get(), min_kg=500, reserve_kg=50, heat_minutes=90)
    add(plant, other := Reactor(code="R2", max_heats=1))
    add(plant, Furnace(code="F2", reactor=other, capacity_kg=1000, min_kg=500, reserve_kg=50))
    lines = [add_line(plant, name, quantity=9, customer="A;B,\r\nEND:VEVENT\x07") for name in "ABC"]
    return released(plant, ("WCB", {lines[0]: 8}), ("WCB", {lines[1]: 2}), ("WCB", {lines[2]: 3}, "F2"))


def test_released_heats_have_a_day_and_a_start_in_the_plants_time_zone(release):
    monday = Calendar.of(release.plant).first_day(release.cycle, POURING)
    heats = api_as("erp").get("/api/v1/plants/tiny/heats/").json()["results"]
    days = [monday, monday + timedelta(days=1), monday]
    assert [(heat["day"], heat["starts_at"]) for heat in heats] == [(f"{day}", f"{day}T06:00:00-03:00") for day in days]


def test_the_moulding_list_is_in_order_of_need_and_each_day_has_a_sheet_with_what_is_pigged(release):
    moulding, *papers = papers_of(release)
    assert [row[0] for row in moulding.rows] == ["A/1", "C/1", "B/1"]
    monday, tuesday = (paper for paper in papers if paper.group == "Melt shop")
    assert [row[:3] + row[5:10] for row in monday.rows] == [
        ["06:00", "07:30", "F1-1", 850, 800, 50, 0, 8],
        ["06:00", "07:00", "F2-1", 500, 300, 50, 150, 3],
    ]
    assert {"To melt": "500 kg", "Pigged": "250 kg"}.items() <= dict(tuesday.facts).items()
    with formats.weights_in("lb"):
        in_pounds = next(paper for paper in papers_of(release) if paper.title == tuesday.title)
        assert (in_pounds.columns[5].label, in_pounds.printed_rows[0][5][1]) == ("To melt (lb)", "1,102.3")


def test_the_calendar_file_has_each_heat_keeps_text_as_text_and_cancels_what_is_withdrawn(release):
    def events(answer):
        assert answer["Content-Type"] == "text/calendar; charset=utf-8"
        return CalendarFile.from_ical(answer.content).walk("VEVENT")

    found = events(client_as("manager").get("/plants/tiny/cycles/heats.ics"))
    assert [str(each["summary"]) for each in found] == ["Heat F1-1: WCB", "Heat F2-1: WCB", "Heat F1-2: WCB"]
    start = datetime.combine(Heat.objects.first().day, time(9), UTC)
    assert (found[0].start, found[0].end) == (start, start + timedelta(minutes=90))
    assert "8 × P-A · A/1 · A;B,  END:VEVENT" in found[0]["description"]
    withdraw(release, None, "Wrong week")
    again = events(api_as("erp").get("/api/v1/plants/tiny/heats/calendar/", headers={"Accept": "text/calendar"}))
    assert [(each["uid"], each["status"]) for each in again] == [(each["uid"], "CANCELLED") for each in found]
    assert again[0]["sequence"] > found[0]["sequence"]


def test_a_plan_is_timed_on_the_shifts_as_they_stand_at_its_release(plant):
    run = run_of(plant, ("WCB", {add_line(plant, "A"): 1}))
    set_working_week(plant, None, starts_at=time(22))
    assert release_run(run, None).heats.get().starts_at.time() == time(22)


def test_a_release_with_no_timetable_still_has_its_papers(release):
    Heat.objects.update(day=None, starts_at=None)
    assert {paper.group for paper in papers_of(release)} == {"Moulding list", "Heat sheets", "Finishing list"}
    assert b"VEVENT" not in client_as("manager").get("/plants/tiny/cycles/heats.ics").content
