"""A newcomer goes from an empty install to a released plan of the ERP's own export, and on for two more cycles."""

import re
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from itertools import product

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.server import ROOT, Server
from tests.support.workbench import press, replanned, shown_run

PLANT, USER = "example-steel-castings", "owner"
BOOK = ROOT / "tests/samples/first-book/orders.csv"
EXPORTED_IN_WEEK_OF = date(2026, 12, 21)
CARBON = {"WCB", "LCC"}
CARBON_AND_LOW_ALLOY = (*sorted(CARBON), "WC6", "WC9", "8630", "4140")
STAINLESS = ("CF8", "CF8M", "CA6NM", "CD4MCuN", "HK40", "CN7M")
MANGANESE = "A128 B2"
NEEDS_WASH = {*product(STAINLESS, (*CARBON_AND_LOW_ALLOY, MANGANESE))}
NEEDS_WASH |= {*product([MANGANESE], (*CARBON_AND_LOW_ALLOY, *STAINLESS))}
WEEKS = timedelta(weeks=2)
NEW_ROW = "SO-48600,1,Gulf Valve Co.,PO1,P-3000,HUB,A216 WCB,2,0,2,90.0,$400.00,$800.00,12/28/2026,03/19/2027,N,Open"


def as_of_this_week(text):
    """With its dates moved by whole weeks, so that the book stays as urgent as on the day of its export."""
    shift = timedelta(weeks=(datetime.now(UTC).date() - EXPORTED_IN_WEEK_OF).days // 7)

    def moved(found):
        month, day, year = map(int, found.groups())
        return f"{date(year, month, day) + shift:%m/%d/%Y}"

    return re.sub(r"(\d\d)/(\d\d)/(\d{4})", moved, text)


def next_weeks_export():
    """A line of two castings has been shipped and another ordered, so every row has moved and the total holds."""
    rows = [row for row in BOOK.read_text().splitlines() if not row.startswith("SO-48231,1,")]
    return "\n".join([*rows[:4], NEW_ROW, *rows[4:]])


def preview(page, text):
    file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": as_of_this_week(text).encode()}
    page.set_input_files("#file", file)
    press(page, "Preview")


def create_administrator_and_plant(page):
    page.fill("[name=username]", USER)
    page.fill("[name=password1]", "molten-steel-1540")
    page.fill("[name=password2]", "molten-steel-1540")
    press(page, "Create the administrator")
    page.get_by_role("main").get_by_role("link", name="New plant").click()
    page.fill("[name=name]", "Example Steel Castings")
    page.fill("[name=currency]", "USD")
    press(page, "Create plant")


def import_book(page):
    preview(page, BOOK.read_text())
    expect(page.locator("#totals")).to_contain_text("158")
    assert_accessible(page)
    page.get_by_role("row", name="P-2409").get_by_label("Net weight").fill("300")
    page.get_by_role("row", name="P-2439").get_by_label("Due date").fill(str(date.today() + 5 * WEEKS))
    charge = page.get_by_role("row", name="PATTERN-CHG").get_by_label("Keep or leave out").first
    charge.select_option(label="Always leave out “PATTERN-CHG”")
    press(page, "Apply the corrections")
    press(page, "Import")
    expect(page.get_by_text("157 new")).to_be_visible()


def set_up_and_plan(page):
    page.get_by_label("Furnace 1: capacity").fill("2000")
    page.get_by_label("Furnace 2: capacity").fill("600")
    page.get_by_label("Heats a day").fill("4")
    assert_accessible(page)
    press(page, "Save and plan")
    page.wait_for_selector('#state[data-pace="idle"]:not([data-run=""])', state="attached")


def change_plant_data(page):
    """What the set-up proposed is ordinary plant data."""
    page.get_by_role("link", name="Plant data").click()
    tables = page.get_by_role("navigation", name="Plant data")
    tables.get_by_role("link", name="Operations", exact=True).click()
    page.get_by_role("link", name="Add", exact=True).click()
    page.fill("[name=code]", "welding")
    page.locator("[name=stage]").select_option(label="finishing")
    page.fill("[name=capacity_min]", "900")
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("is saved")
    assert_accessible(page)
    tables.get_by_role("link", name="Alloy pairs").click()
    press(page, "WCB → CN7M: Allowed")
    expect(page.get_by_role("button", name="WCB → CN7M: Forbidden")).to_be_focused()
    assert_accessible(page)


def plan(page):
    page.get_by_role("link", name="Plan", exact=True).click()
    replanned(page, lambda: page.get_by_role("button", name=re.compile("^Plan")).first.click())


def release(page, server):
    """The cycle's problem file, its heats, and its day of delivery."""
    run = f"runs/{shown_run(page)}/"
    page.get_by_role("link", name="Release…").click()
    press(page, "Release to the shop")
    expect(page.get_by_role("status")).to_contain_text("is released")
    delivery = server.api("POST", f"{run}release/", user=USER)[1]["delivery"]
    return (
        server.api("GET", f"{run}problem/", user=USER)[1],
        server.api("GET", run, user=USER)[1]["plan"]["heats"],
        date.fromisoformat(delivery),
    )


def passed_over(problem, heats, due, delivery):
    """The overdue lines that wait, though a heat has room for a mould once the work weeks from due is taken out."""
    items, poured = {item["id"]: item for item in problem["items"]}, Counter()
    for heat in heats:
        poured.update(heat["items"])
    waiting = [item for key, item in items.items() if due[key] < delivery and poured[key] < item["quantity"]]
    capacity_kg = {furnace["id"]: furnace["capacity_kg"] for furnace in problem["furnaces"]}
    found = set()
    for heat in heats:
        urgent = {key: count for key, count in heat["items"].items() if due[key] < delivery + WEEKS}
        room_kg = capacity_kg[heat["furnace"]] - sum(items[key]["weight_kg"] * count for key, count in urgent.items())
        if urgent != heat["items"]:
            could_use = (item for item in waiting if item["alloy"] == heat["alloy"] or not urgent)
            found |= {item["id"] for item in could_use if item["weight_kg"] <= room_kg}
    return found


def test_an_empty_install_reaches_a_sensible_released_plan_in_seven_submissions(visit, tmp_path):
    with Server(tmp_path) as server:
        assert "create the administrator" in server.log.read_text()
        page, submissions = visit("/", user=None, server=server), []
        page.on("request", lambda sent: sent.method == "POST" and submissions.append(sent.url))
        create_administrator_and_plant(page)
        import_book(page)
        set_up_and_plan(page)
        expect(page.locator("#data-check summary")).to_contain_text("2 things worth knowing")
        cycles = [release(page, server)]
        assert len(submissions) == 7

        page.goto(f"/plants/{PLANT}/book/import/")
        expect(page.locator("#left-out")).to_contain_text("PATTERN-CHG")
        preview(page, next_weeks_export())
        press(page, "Import")
        expect(page.get_by_text("1 new, 0 changed, 156 unchanged. 1 row was left out.")).to_be_visible()

        for _ in range(2):
            plan(page)
            cycles.append(release(page, server))
        lines = server.api("GET", f"plants/{PLANT}/order-lines/?page_size=200", user=USER)[1]["results"]
        change_plant_data(page)
        page.close()

    due = {f"{line['order']}/{line['line']}": date.fromisoformat(line["due"]) for line in lines}
    assert {tuple(pair) for pair in cycles[0][0]["forbidden"]} == NEEDS_WASH
    assert sum(day < cycles[0][2] for day in due.values()) >= 10
    assert [passed_over(problem, heats, due, delivery) for problem, heats, delivery in cycles] == [set()] * 3
    melted = [{heat["alloy"] for heat in heats if heat["items"]} for _, heats, _ in cycles]
    assert melted[0] & set(STAINLESS)
    assert (melted[1] | melted[2]) & CARBON
    waiting = {f"{line['order']}/{line['line']}" for line in lines if line["to_plan"]}
    assert {key for key in waiting if due[key] < cycles[2][2] + timedelta(weeks=1)} == set()


def test_the_check_finds_an_overdue_line_behind_far_off_work():
    today = date(2027, 1, 17)
    items = [{"id": key, "alloy": key, "weight_kg": 100, "quantity": 1} for key in ("overdue", "far")]
    problem = {"items": items, "furnaces": [{"id": "F", "capacity_kg": 100}]}
    heats = [{"furnace": "F", "alloy": "far", "items": {"far": 1}}]
    assert passed_over(problem, heats, {"overdue": today - WEEKS, "far": today + WEEKS}, today) == {"overdue"}
