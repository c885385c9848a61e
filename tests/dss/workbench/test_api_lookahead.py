import pytest

import solvers
from dss.core.cycles import next_cycle
from dss.kinds.cycle.workbench import trade_off
from dss.workbench.manage import main_scenario
from solvers.registry import check
from tests.support.plants import add_line, api_as, due_in, planned
from tests.support.scenarios import work_off


@pytest.fixture
def run(dates_plant):
    """Three heats are due in a cycle that can melt two."""
    for order, price in (("A", 9000), ("B", 8000), ("C", 1000)):
        add_line(dates_plant, order, poured_kg=900, unit_price=price, due=due_in(dates_plant, 0))
    return planned(dates_plant, "auto", time_limit=0.3)


def read(run, route=""):
    return api_as("manager").get(f"/api/v1/runs/{run.pk}/{route}").json()


def ask(run, route):
    assert read(run, route)["status"] == "unasked"
    assert api_as("planner").post(f"/api/v1/runs/{run.pk}/{route}").json()["status"] == "queued"
    work_off()
    return read(run, route)


def test_a_run_gives_its_look_ahead_as_figures_files_cycles_and_lines(run):
    summary = read(run)["lookahead"]
    verdict = check(
        solvers.read_problem(read(run, "lookahead/problem/")), solvers.read_plan(read(run, "lookahead/plan/"))
    )
    assert (verdict.broken, verdict.objective) == ([], pytest.approx(summary["objective"]))
    assert (summary["late_lines"], summary["melt_cost"], summary["last_cycle"]) == (1, 300, run.cycle + 1)
    assert summary["cost"] == 300 + summary["lateness_cost"] > 300
    cycles = read(run, "lookahead/cycles/")["results"]
    assert [(len(each["heats"]), each["finished"], each["late"]) for each in cycles] == [
        (2, ["A/1", "B/1"], []),
        (1, ["C/1"], ["C/1"]),
    ]
    line = read(run, "lines/")["results"][2]
    assert (line["cause"], line["cycle"], line["delivery"]) == ("heats_full", run.cycle + 1, cycles[1]["delivery"])


def test_a_margin_plants_run_has_no_look_ahead(plant):
    add_line(plant, "A")
    run, api = planned(plant), api_as("planner")
    assert (read(run)["lookahead"], read(run, "lines/")["results"][0]["cycle"]) == (None, None)
    for route in ("lookahead/problem/", "lookahead/plan/", "lookahead/cycles/", "trade-off/"):
        assert api.get(f"/api/v1/runs/{run.pk}/{route}").status_code == 409
    for route in ("trade-off/", "extra-capacity/", "extra-capacity/scenario/"):
        assert api.post(f"/api/v1/runs/{run.pk}/{route}").status_code == 409


def test_extra_capacity_is_worked_out_and_tried(run):
    assert ask(run, "extra-capacity/") == {
        "status": "done",
        "extras": [{"cycle": run.cycle, "group": "reactors", "code": "R1", "extra": 1, "capacity": 3}],
        "on_time": ["C/1"],
        "still_late": [],
    }
    scenario = api_as("planner").post(f"/api/v1/runs/{run.pk}/extra-capacity/scenario/").json()
    work_off()
    assert scenario["choices"]["capacities"]["reactors"] == {"R1": 3}
    assert api_as("planner").get(f"/api/v1/runs/{scenario['run']}/").json()["lookahead"]["late_lines"] == 0


def test_a_trade_off_with_nothing_to_trade_is_the_runs_own_plan(run, monkeypatch):
    monkeypatch.setattr(trade_off, "SECONDS_EACH", 0.1)
    (plan,) = ask(run, "trade-off/")["plans"]
    assert (plan["own"], plan["late_lines"], plan["melt_cost"]) == (True, 1, 300)


def test_later_capacities_are_checked_stored_and_removed(run):
    scenario, api, later = main_scenario(run.plant), api_as("planner"), str(run.cycle + 1)

    def send(trials):
        scenario.refresh_from_db()
        body = {"version": scenario.version, "choices": {"later_capacities": trials}}
        return api.patch(f"/api/v1/scenarios/{scenario.pk}/", body, format="json")

    one_more = {"reactors": {"R1": 3}}
    for cycle in (run.cycle - 1, run.cycle, run.cycle + 400, "soon"):
        assert send({str(cycle): one_more}).status_code == 400
    assert f"later_capacities.{later}.reactors" in send({later: {"reactors": {"R9": 3}}}).text
    assert send({later: {"reactors": {"R1": -1}}}).status_code == 400
    assert send({later: one_more}).json()["choices"]["later_capacities"][later]["reactors"] == {"R1": 3}
    assert send({later: {"reactors": {"R1": 2}}}).json()["choices"]["later_capacities"] == {}


def test_a_margin_plant_refuses_later_capacities(plant):
    add_line(plant, "A")
    body = {"name": "Later", "choices": {"later_capacities": {str(next_cycle(plant) + 1): {"reactors": {"R1": 3}}}}}
    assert api_as("planner").post("/api/v1/plants/tiny/scenarios/", body, format="json").status_code == 400
