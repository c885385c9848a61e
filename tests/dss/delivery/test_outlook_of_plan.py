"""The outlook of a plant that plans for dates is its plan."""

from dss.core.choices import Choices
from dss.delivery.outlook import is_out_of_date, latest_outlook, request_outlook
from dss.models import Run, Scenario
from dss.runs.solving import solve_here
from dss.workbench import editing, edits, manage
from orders.models import Part
from tests.support.cycles import released
from tests.support.plants import add_line, api_as, client_as, due_in, planned
from tests.support.scenarios import work_off, workbench_of


def three_heats_due_now(plant):
    for order, price in (("A", 9000), ("B", 8000), ("C", 1000)):
        add_line(plant, order, poured_kg=900, unit_price=price, due=due_in(plant, 0))


def worked_out(plant):
    assert solve_here(request_outlook(plant, None, seconds=0.3)).status == "done"
    return {line.line.order: line for line in latest_outlook(plant).lines.all()}


def late(plant):
    lines = api_as("erp").get("/api/v1/plants/tiny/outlook/lines/?standing=late").json()["results"]
    return {line["order"] for line in lines}


def test_it_follows_the_main_plan_and_no_other_scenario(dates_plant):
    three_heats_due_now(dates_plant)
    main = editing.plan(manage.main_scenario(dates_plant), None, None, time_limit=0.3)
    work_off()
    assert late(dates_plant) == {"C"}
    editing.revise(main, None, None, lambda choices: edits.pin(dates_plant, choices, {"C/1": "in"}))
    assert late(dates_plant) == {"C"}
    work_off()
    assert late(dates_plant) == {"B"}
    editing.undo(main, None, None)
    manage.create(dates_plant, None, "Overtime", Choices.read({"capacities": {"reactors": {"R1": 3}}}))
    work_off()
    assert late(dates_plant) == {"C"}
    assert request_outlook(dates_plant, None) == workbench_of(main).shown
    assert "Open this plan" in client_as("manager").get("/plants/tiny/outlook/").text


def test_with_no_fresh_plan_it_plans_the_main_scenario_without_editing_it(dates_plant):
    three_heats_due_now(dates_plant)
    main = manage.main_scenario(dates_plant)
    Scenario.objects.update(choices={"pins": {"C/1": "in"}}, cycle=workbench_of(main).cycle)
    run = request_outlook(dates_plant, None, seconds=0.3)
    assert request_outlook(dates_plant, None) == run
    work_off()
    workbench = workbench_of(main)
    assert (workbench.shown, workbench.scenario.version, workbench.plan.late, late(dates_plant)) == (
        run,
        1,
        {"B/1"},
        {"B"},
    )

    add_line(dates_plant, "D")
    assert is_out_of_date(latest_outlook(dates_plant))
    assert "D" in worked_out(dates_plant)
    assert not is_out_of_date(latest_outlook(dates_plant))
    assert workbench_of(main).changes == []


def test_it_stops_no_planners_run(dates_plant):
    three_heats_due_now(dates_plant)
    long_run = editing.plan(manage.main_scenario(dates_plant), None, None, time_limit=600).run
    assert worked_out(dates_plant)["C"].days_late == 7
    assert Run.objects.get(pk=long_run.pk).status == "queued"


def test_a_plan_started_by_rest_serves_where_the_main_scenario_has_none(dates_plant):
    three_heats_due_now(dates_plant)
    run = planned(dates_plant, time_limit=0.3)
    summary = api_as("erp").post("/api/v1/plants/tiny/outlook/").json()
    assert (summary["run"]["id"], summary["out_of_date"], summary["counts"]["late"]) == (run.pk, False, 1)
    assert [(cycle["lines"], cycle["late_lines"]) for cycle in summary["cycles"]] == [(2, 0), (1, 1)]


def test_every_open_line_has_a_date_or_the_reason_that_it_has_none(dates_plant):
    plant = dates_plant
    released(plant, ("WCB", {add_line(plant, "RELEASED", due=due_in(plant, 0)): 1}))
    assert worked_out(plant).keys() == {"RELEASED"}
    add_line(plant, "HOLD", status="hold")
    add_line(plant, "HEAVY", poured_kg=2000)
    add_line(plant, "WHOLE", quantity=21, partial=False)
    add_line(plant, "FREE", unit_price=0, unit_cost=50)
    add_line(plant, "SHELF", due=due_in(plant, 2))
    add_line(plant, "FAR", due=due_in(plant, 300))
    add_line(plant, "PATTERN", ready=due_in(plant, 300), due=due_in(plant, 310))
    Part.objects.filter(code="P-SHELF").update(stock=1)
    lines = worked_out(plant)
    assert {order: line.basis or line.cause for order, line in lines.items()} == {
        "RELEASED": "released",
        "HOLD": "hold",
        "HEAVY": "too_heavy",
        "WHOLE": "heats",
        "FREE": "planned",
        "SHELF": "planned",
        "FAR": "rough",
        "PATTERN": "pattern",
    }
    assert (lines["SHELF"].delivery, lines["FAR"].delivery) == (due_in(plant, 2), due_in(plant, 300))
    assert all(bool(line.delivery) != bool(line.reasons) for line in lines.values())
