"""A casting of 1,500 kg in a plant whose furnaces have 950 kg and 600 kg for moulds."""

import pytest

from dss.core.sentences import say
from dss.delivery.quotes import give_quote
from dss.kinds.cycle.releases.papers import papers
from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.kinds.cycle.workbench import joint_booking
from dss.kinds.cycle.workbench.manual_edits import edit_heats
from dss.releases.closing import close_cycle
from dss.releases.releasing import release_run
from dss.workbench import editing
from dss.workbench.manage import main_scenario
from orders.errors import ConflictError
from orders.models import Alloy, Furnace, Reactor
from orders.services.writing import changing
from tests.support.cycles import counts, edit, last_alloy
from tests.support.plants import add_line, client_as, due_in, make_plant
from tests.support.quotes import row
from tests.support.scenarios import work_off, workbench_of

PAIR = ("F1", "F2")


@pytest.fixture
def plant(db, request):
    plant = make_plant(objective=getattr(request, "param", "dates"))
    edit(Furnace.objects.get(plant=plant), reserve_kg=50)
    stainless = Alloy.objects.get(plant=plant, code="CF8")
    with changing(plant, None) as change:
        change.save(reactor := Reactor(plant=plant, code="R2", max_heats=3))
        change.save(
            Furnace(plant=plant, code="F2", reactor=reactor, capacity_kg=600, heat_cost=80, last_alloy=stainless)
        )
    return plant


def heavy(plant, **fields):
    return add_line(plant, "BIG", **{"poured_kg": 1500, "due": due_in(plant, 0)} | fields)


def booked(plant, *arguments):
    scenario = editing.revise(
        main_scenario(plant), None, None, lambda choices: joint_booking.book(plant, choices, "BIG/1", *arguments)
    )
    work_off()
    return scenario


@pytest.mark.parametrize("plant", ["dates", "margin"], indirect=True)
def test_it_is_booked_on_its_page_then_released_poured_and_delivered(plant):
    line, client = heavy(plant), client_as("planner")
    add_line(plant, "SMALL", quantity=5, due=due_in(plant, 0))
    scenario = editing.plan(main_scenario(plant), None, None, time_limit=0.2)
    work_off()
    workbench = workbench_of(scenario)
    assert workbench.plan.late == {"BIG/1"}
    assert '<option value="F1+F2">' in client.get(workbench.url("workbench-line"), {"key": "BIG/1"}).text
    posted = {"key": "BIG/1", "pair": "F1+F2", "version": workbench.scenario.version}
    assert client.post(workbench.url("workbench-book-joint"), posted).status_code < 400
    work_off()
    workbench = workbench_of(scenario)
    plan = workbench.plan
    assert (plan.late, plan.figures.tonnes, workbench.warnings) == (set(), 2, [])
    first, second = (heat for heat in plan.figures.heats if heat.partner)
    assert (first.poured_kg, second.poured_kg) == (900, 600)
    assert [(heat.furnace, heat.number) for heat in plan.figures.heats if heat.is_wash] == [("F2", 1)]
    assert f"Taps together with {first.name}" in client.get(workbench.url("workbench-heat"), {"heat": second.name}).text
    assert plan.timetable.slots[first.name].end == plan.timetable.slots[second.name].end

    release = release_run(plan.run, None)
    heat = release.heats.get(partner_code="F2")
    assert (heat.planned_kg, heat.charge_kg, heat.partner_kg, last_alloy(plant, "F2")) == (1500, 1550, 600, "WCB")
    assert any(str(heat) in paper.title for paper in papers(release))
    record_pour(release, None, [Poured(each.pk, f"H{each.pk}") for each in release.heats.all()])
    close_cycle(release, None)
    assert counts(line) == (0, 0, 1)


def test_moulds_that_are_not_booked_stay_in_the_book(plant):
    line = heavy(plant, quantity=3)
    plan = workbench_of(booked(plant, PAIR, 2)).plan
    assert (plan.figures.moulds, plan.late) == ({"BIG/1": 2}, {"BIG/1"})
    assert plan.cause(plan.lines["BIG/1"]).sentence.startswith("Joint heats pour 2 of its 3 moulds.")
    release_run(plan.run, None)
    assert counts(line) == (1, 2, 0)


@pytest.mark.parametrize(
    ("fields", "arguments", "refusal"),
    [
        ({"poured_kg": 1560}, [PAIR], "F1 and F2 cannot together fill a mould of 1,560 kg"),
        ({}, [("F1", "F1")], "cannot together fill"),
        ({"poured_kg": 900}, [PAIR], "needs no joint heat"),
        ({"status": "hold"}, [PAIR], "cannot be poured in this cycle"),
        ({"quantity": 3}, [PAIR], "Reactor R1 has 3 heats, but may have at most 2"),
        ({"minutes": {"grinding": 700}}, [PAIR], "100 min over its limit"),
        ({"quantity": 2, "partial": False}, [PAIR, 1], "book all of its moulds"),
        ({}, [PAIR, 2], "can still be booked is 1"),
    ],
)
def test_a_booking_that_cannot_hold_is_refused(plant, fields, arguments, refusal):
    heavy(plant, **fields)
    with pytest.raises(ConflictError, match=refusal):
        booked(plant, *arguments)
    assert main_scenario(plant).choices == {}


def test_other_changes_by_hand_keep_it_whole_and_cancelling_frees_both_furnaces(plant):
    heavy(plant)
    add_line(plant, "SMALL", poured_kg=20, due=due_in(plant, 0))
    scenario = booked(plant, PAIR)
    first, second = ((heat.furnace, heat.number) for heat in workbench_of(scenario).plan.figures.heats if heat.partner)
    for refused in (
        lambda editor: editor.lock(second, False),
        lambda editor: editor.take_out("BIG/1", first),
        lambda editor: editor.pour("SMALL/1", second),
    ):
        with pytest.raises(ConflictError, match="joint heat"):
            edit_heats(scenario, None, None, refused)
    edit_heats(scenario, None, None, lambda editor: editor.pour("SMALL/1", first))
    heats = [heat for heat in workbench_of(scenario).plan.figures.heats if heat.partner]
    assert [heat.poured_kg for heat in heats] == [920, 600]
    editing.revise(scenario, None, None, lambda choices: joint_booking.cancel(choices, "BIG/1"))
    work_off()
    assert workbench_of(scenario).plan.figures.moulds == {"SMALL/1": 1}


def test_a_quote_says_whether_two_furnaces_would_do(plant):
    fits, too_big = give_quote(plant, None, [row(poured_kg=1500), row(poured_kg=1600)]).lines.all()
    assert ["tap together" in say(line.reasons[0]) for line in (fits, too_big)] == [True, False]
