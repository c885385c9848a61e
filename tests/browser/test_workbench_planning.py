import pytest
from playwright.sync_api import expect

import solvers
from tests.support.browser import assert_accessible
from tests.support.server import PATIENCE, ROOT
from tests.support.workbench import bar_labels, press, replanned, shown_run

SET_UP = """
from dss.demo.steel import equip
from orders.models import Plant
from orders.services.plants import create_plant
from orders.services.writing import changing
with changing(create_plant(Plant(code="brazil-{0}", name="Brazil", objective="{0}"), None), None) as change:
    equip(change)
"""


# A plan for dates melts only what is due soon, and has the cycles ahead under its Gantt.
@pytest.mark.parametrize(
    ("objective", "least_heats", "in_view"), [("margin", 10, (".loads", "#calendar")), ("dates", 2, ("#cycles-ahead",))]
)
def test_a_planner_uploads_an_erp_export_plans_and_finds_the_checked_heats_on_the_gantt(
    visit, demo_server, objective, least_heats, in_view
):
    demo_server.shell(SET_UP.format(objective))
    page = visit(f"/plants/brazil-{objective}/plan/")
    expect(page.get_by_text("The order book has no open line")).to_be_visible()
    page.get_by_role("link", name="Upload an order book").click()
    page.set_input_files("#file", ROOT / "tests/samples/erp-brazil.csv")
    press(page, "Preview")
    press(page, "Import")
    page.get_by_role("link", name="Plan", exact=True).click()
    replanned(page, lambda: press(page, "Plan"))

    run = f"runs/{shown_run(page)}/"
    problem = solvers.read_problem(demo_server.api("GET", f"{run}problem/")[1])
    plan = solvers.read_plan(demo_server.api("GET", run)[1]["plan"])
    assert solvers.check(problem, plan).valid
    weight_kg = {item.id: item.weight_kg for item in problem.items}
    checked = [
        (heat.alloy, 100 * sum(weight_kg[key] * count for key, count in heat.items.items()) / furnace.capacity_kg)
        for furnace in problem.furnaces
        for heat in plan.heats
        if heat.furnace == furnace.id
    ]
    assert len(checked) >= least_heats
    assert bar_labels(page) == [[alloy, f"{fill:.0f}%"] if fill else ["Wash"] for alloy, fill in checked]
    for part in (".figures", "#gantt", *in_view, "#weights"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    expect(page.locator("#calendar[data-drawn]")).to_be_visible()
    assert_accessible(page)


def test_a_long_run_shows_its_progress_and_cancel_keeps_its_best_plan(visit, demo_server):
    scenario = demo_server.api("POST", "plants/steel/scenarios/", {"name": "Long"})[1]["id"]
    page = visit(f"/plants/steel/plan/scenarios/{scenario}/")
    page.get_by_label("Method and time").click()
    page.get_by_label("Method", exact=True).select_option("genetic")
    page.get_by_label("Generations").fill("1000000")
    page.get_by_label("Time (s)").fill("600")
    press(page, "Plan with this method")
    expect(page.get_by_text("This is the best plan so far")).to_be_visible(timeout=PATIENCE * 1000)
    expect(page.locator("#search .scatterlayer .point").first).to_be_attached()
    press(page, "Cancel")
    expect(page.get_by_text("stopped early")).to_be_visible()
    run = demo_server.api("GET", f"runs/{shown_run(page)}/")[1]
    assert (run["status"], run["options"]["generations"]) == ("cancelled", 1_000_000)
    expect(page.locator(".heat")).to_have_count(len(run["plan"]["heats"]))

    press(page, "Improve")
    expect(page.get_by_role("progressbar")).to_be_visible()
    replanned(page, lambda: page.get_by_label("Margin").press("End"))
    assert demo_server.api("GET", f"runs/{shown_run(page)}/")[1]["choices"] == {"weights": {"margin": 4}}
