import pytest

from tests.support.plants import add_line, api_as, planned
from tests.support.scenarios import work_off


@pytest.fixture
def api(plant):
    for order, price in (("A", 1500), ("B", 1400), ("C", 1300)):
        add_line(plant, order, quantity=10, unit_price=price)
    return api_as("planner")


def test_a_scenario_is_made_changed_planned_and_deleted(api):
    made = api.post("/api/v1/plants/tiny/scenarios/", {"name": "Rush", "choices": {"weights": {"due_date": 3}}}).json()
    address, edit = f"/api/v1/scenarios/{made['id']}/", {"version": 1, "choices": {"pins": {"C/1": "in"}}}
    changed = api.patch(address, edit).json()
    assert (changed["choices"]["weights"], changed["choices"]["pins"]) == ({"due_date": 3}, {"C/1": "in"})
    assert api.patch(address, edit).status_code == 409
    assert api_as("manager").patch(address, edit).status_code == 403
    run = api.post(f"{address}runs/", {"method": "greedy"}).json()
    work_off()
    assert api.get(f"/api/v1/runs/{changed['run']}/").json()["status"] == "cancelled"
    lines = api.get(f"/api/v1/runs/{run['id']}/lines/").json()["results"]
    assert [(line["share"], line["cause"]) for line in lines] == [(1, None), (0, "worth_less"), (1, None)]
    assert api.delete(address).status_code == 204
    assert [each["name"] for each in api.get("/api/v1/plants/tiny/scenarios/").json()["results"]] == ["Main plan"]


@pytest.mark.parametrize(
    ("choices", "field"),
    [
        ({"weights": {"luck": 2}}, "weights.luck"),
        ({"weights": {"margin": -1}}, "weights.margin"),
        ({"pins": {"Z/1": "in"}}, "pins"),
        ({"locked": [{"furnace": "F9", "alloy": "WCB"}]}, "locked"),
        ({"capacities": {"reactors": {"R9": 1}}}, "capacities.reactors"),
        ({"adjustments": [{"target": "alloy", "key": "gold", "percent": 5}]}, "adjustments"),
    ],
)
def test_bad_choices_are_refused_by_field_and_leave_no_scenario(api, choices, field):
    refused = api.post("/api/v1/plants/tiny/scenarios/", {"name": "Bad", "choices": choices})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, field)
    assert api.get("/api/v1/plants/tiny/scenarios/").json()["count"] == 1


def test_the_cost_of_a_line_and_the_worth_of_a_heat_agree_with_the_lines_values(plant, api):
    run = f"/api/v1/runs/{planned(plant).pk}"
    value = {line["line"]: line["value"] for line in api.get(f"{run}/lines/").json()["results"]}
    assert api.post(f"{run}/why/", {"line": "A/1"}).status_code == 409
    assert api.post(f"{run}/why/", {"line": "C/1"}).json()["status"] == "queued"
    api.post(f"{run}/bottlenecks/")
    work_off()
    why = api.get(f"{run}/why/", {"line": "C/1"}).json()
    assert (why["leaving"], why["cost"]) == (["B/1"], pytest.approx(value["B/1"] - value["C/1"]))
    worth = {row["code"]: row["estimated_worth"] for row in api.get(f"{run}/bottlenecks/").json()["bottlenecks"]}
    assert worth == pytest.approx({"R1": value["C/1"] - 100, "grinding": 0}, abs=1)
    add_line(plant, "D")
    assert api.get(f"{run}/changes/").json() == {"changes": ["1 line is new: D/1."]}
