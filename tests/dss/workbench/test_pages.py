import json

import pytest

import solvers
from dss.models import Run
from dss.runs.solving import solve_here
from dss.workbench.manage import main_scenario
from orders.models import Furnace
from tests.support.plants import add_line, client_as, planned

HTMX = {"HX-Request": "true"}


@pytest.fixture
def workbench(plant):
    return f"/plants/tiny/plan/scenarios/{main_scenario(plant).pk}/"


def test_an_empty_book_and_a_plant_with_no_furnace_each_say_what_to_do(plant, workbench):
    planner = client_as("planner")
    assert "Upload an order book, then plan." in planner.get("/plants/tiny/plan/").text
    assert "Upload an order book, then plan." in planner.post(f"{workbench}plan/", headers=HTMX).text
    add_line(plant, "A")
    Furnace.objects.all().delete()
    assert "Add a reactor and a furnace" in planner.get(workbench).text
    assert not Run.objects.exists()


def test_a_method_is_chosen_with_its_own_options(plant, workbench):
    add_line(plant, "A")
    planner = client_as("planner")
    assert 'name="genetic.population"' in planner.get(workbench).text
    planner.post(f"{workbench}plan/", {"method": "beam", "beam.width": 7, "genetic.population": 9, "time_limit": 3})
    assert list(Run.objects.values_list("method", "options", "time_limit")) == [("beam", {"width": 7}, 3)]
    refused = planner.post(f"{workbench}plan/", {"method": "beam", "beam.width": 0})
    assert (refused.status_code, Run.objects.count()) == (400, 1)
    assert "Width: " in refused.text


def test_with_no_worker_the_page_says_so(plant, workbench):
    add_line(plant, "A")
    answer = client_as("planner").post(f"{workbench}plan/", headers=HTMX).text
    assert "No worker is running" in answer
    assert "<progress" not in answer


def test_every_part_of_a_scenario_is_shown_to_a_manager_who_can_change_none(plant, workbench):
    add_line(plant, "A", quantity=25)
    planner, manager = client_as("planner"), client_as("manager")
    planner.post(f"{workbench}plan/", {"method": "greedy"})
    solve_here(Run.objects.get())
    for part, words in {
        "": "Heat 2 of F1: WCB, 100% full",
        "lines/?show=out&sort=-due&q=a": "20 of 25 moulds",
        "line/?key=A/1": "worth less than what it would displace",
        "heat/?heat=F1·1": "5 × 100 kg",
        "recent/": "greedy",
    }.items():
        assert words in planner.get(workbench + part).text
        assert words in (seen := manager.get(workbench + part).text)
        assert "formaction" not in seen
    for edit in ("plan", "weigh", "pin", "lock", "undo", "copy", "cancel", "delete", "bottlenecks"):
        assert manager.post(f"{workbench}{edit}/").status_code == 403


def test_a_run_outside_any_scenario_is_shown_and_its_files_agree(plant):
    add_line(plant, "A", quantity=3)
    run, manager = planned(plant), client_as("manager")
    page = f"/plants/tiny/plan/runs/{run.pk}/"
    assert "Heat 1 of F1: WCB, 30% full" in manager.get(page).text
    problem, plan = (json.loads(manager.get(page + name).content) for name in ("problem.json", "plan.json"))
    assert solvers.check(solvers.read_problem(problem), solvers.read_plan(plan)).objective == run.objective
