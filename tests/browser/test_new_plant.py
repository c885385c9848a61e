from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.server import Server

# A new plant plans for dates, so only the line that is due belongs in the next cycle.
ADD_LINES = """
from tests.support.plants import Plant, add_line, due_in
plant = Plant.objects.get()
add_line(plant, "A", due=due_in(plant, 0))
add_line(plant, "LATER", alloy="CF8", due=due_in(plant, 10))
"""


def add_row(page, table, **fields):
    page.get_by_role("navigation", name="Plant data").get_by_role("link", name=table, exact=True).click()
    page.get_by_role("link", name="Add", exact=True).click()
    for name, value in fields.items():
        box = page.locator(f"[name={name}]")
        box.select_option(label=value) if name in ("reactor", "stage") else box.fill(value)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("is saved")


def test_a_first_start_leads_from_no_user_to_a_plant_that_can_be_planned(visit, tmp_path):
    with Server(tmp_path) as server:
        assert "create the administrator" in server.log.read_text()
        page = visit("/", user=None, server=server)
        page.fill("[name=username]", "owner")
        page.fill("[name=password1]", "molten-steel-1540")
        page.fill("[name=password2]", "molten-steel-1540")
        page.get_by_role("button", name="Create the administrator").click()
        page.get_by_role("main").get_by_role("link", name="New plant").click()
        page.fill("[name=code]", "north")
        page.fill("[name=name]", "North works")
        page.get_by_role("button", name="Create plant").click()
        expect(page.get_by_text("cannot be planned yet")).to_contain_text("Alloys")

        add_row(page, "Alloys", code="WCB", price_per_kg="12")
        add_row(page, "Alloys", code="CF8", price_per_kg="25")
        add_row(page, "Reactors", code="R1", max_heats="4")
        add_row(page, "Furnaces", code="F1", reactor="R1", capacity_kg="800")
        add_row(page, "Operations", code="grinding", stage="finishing", capacity_min="900")
        assert_accessible(page)
        page.get_by_role("link", name="Alloy pairs").click()
        page.get_by_role("button", name="CF8 → WCB: Allowed").click()
        expect(page.get_by_role("button", name="CF8 → WCB: Forbidden")).to_be_focused()
        assert_accessible(page)

        server.shell(ADD_LINES)
        _, run = server.api("POST", "plants/north/runs/", {"method": "greedy"}, user="owner")
        assert server.api("GET", f"runs/{run['id']}/problem/", user="owner")[1]["forbidden"] == [["CF8", "WCB"]]
        assert server.finished_run(run["id"], "owner")["plan"]["heats"] == [
            {"furnace": "F1", "alloy": "WCB", "items": {"A/1": 1}}
        ]
