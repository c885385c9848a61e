"""A newcomer sets up a jobbing foundry, imports its order book, and releases three cycles with default settings."""

import re
from collections import Counter
from datetime import UTC, date, datetime, timedelta

from playwright.sync_api import expect

from tests.support.server import ROOT
from tests.support.workbench import press, replanned, shown_run

PLANT = "first"
SAMPLE = ROOT / "tests/samples/first-book"
EXPORTED_IN_WEEK_OF = date(2026, 12, 21)
FAULTY_ROWS = ("SO-48504", "SO-48505", "SO-48506", "SO-48508", "SO-48509")
CARBON = {"WCB", "LCC"}
CARBON_AND_LOW_ALLOY = (*sorted(CARBON), "WC6", "WC9", "8630", "4140")
STAINLESS = ("CF8", "CF8M", "CA6NM", "CD4MCuN", "HK40", "CN7M")
MANGANESE = "A128 B2"
NEEDS_WASH = [(before, after) for before in STAINLESS for after in (*CARBON_AND_LOW_ALLOY, MANGANESE)]
NEEDS_WASH += [(MANGANESE, after) for after in (*CARBON_AND_LOW_ALLOY, *STAINLESS)]
WEEKS = timedelta(weeks=2)


def book_of_this_week():
    """The sample less its faulty rows, with its dates moved by whole weeks, so that it is as urgent as it ever was."""
    shift = timedelta(weeks=(datetime.now(UTC).date() - EXPORTED_IN_WEEK_OF).days // 7)
    rows = [row for row in (SAMPLE / "orders.csv").read_text().splitlines() if not row.startswith(FAULTY_ROWS)]

    def moved(found):
        month, day, year = map(int, found.groups())
        return f"{date(year, month, day) + shift:%m/%d/%Y}"

    return re.sub(r"(\d\d)/(\d\d)/(\d{4})", moved, "\n".join(rows))


def preview(page, path, text):
    page.goto(f"/plants/{PLANT}/{path}/import/")
    page.set_input_files("#file", {"name": "export.csv", "mimeType": "text/csv", "buffer": text.encode()})
    press(page, "Preview")


def import_table(page, table, text):
    preview(page, f"data/{table}", text)
    press(page, "Import")
    expect(page.get_by_text(f"{len(text.splitlines()) - 1} new")).to_be_visible()


def set_up_plant(page):
    page.fill("[name=code]", PLANT)
    page.fill("[name=name]", "Example Steel Castings")
    page.fill("[name=currency]", "USD")
    press(page, "Create plant")
    expect(page.get_by_text("cannot be planned yet")).to_be_visible()
    import_table(page, "alloys", (SAMPLE / "alloys.csv").read_text())
    import_table(page, "reactors", "code,max_heats\nR1,20")
    import_table(page, "furnaces", "code,reactor,capacity_kg,heat_cost\nLarge,R1,2000,900\nSmall,R1,600,400")
    import_table(page, "alloy-pairs", "\n".join(["before,after,rule", *(f"{a},{b},forbidden" for a, b in NEEDS_WASH)]))


def import_book(page):
    preview(page, "book", book_of_this_week())
    page.get_by_role("group", name="“Released”").get_by_label("Open").check()
    page.get_by_role("group", name="“Credit Hold”").get_by_label("On hold").check()
    page.get_by_label("Unit Wt (lbs)").select_option("net_kg")
    press(page, "Use these answers")
    press(page, "Import")
    expect(page.get_by_text("153 new")).to_be_visible()


def plan_and_release(page, server):
    """The cycle's problem file, its heats, and its day of delivery."""
    page.get_by_role("link", name="Plan", exact=True).click()
    replanned(page, lambda: page.get_by_role("button", name=re.compile("^Plan")).first.click())
    run = f"runs/{shown_run(page)}/"
    page.get_by_role("link", name="Release…").click()
    press(page, "Release to the shop")
    expect(page.get_by_role("status")).to_contain_text("is released")
    delivery = server.api("POST", f"{run}release/")[1]["delivery"]
    return (
        server.api("GET", f"{run}problem/")[1],
        server.api("GET", run)[1]["plan"]["heats"],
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


def test_three_cycles_of_a_first_book_put_overdue_work_first_and_still_melt_carbon_steel(visit, demo_server):
    page = visit("/new-plant/", "admin")
    set_up_plant(page)
    import_book(page)
    lines = demo_server.api("GET", f"plants/{PLANT}/order-lines/?page_size=200")[1]["results"]
    due = {f"{line['order']}/{line['line']}": date.fromisoformat(line["due"]) for line in lines}

    cycles = [plan_and_release(page, demo_server) for _ in range(3)]

    assert sum(day < cycles[0][2] for day in due.values()) >= 10
    assert [passed_over(problem, heats, due, delivery) for problem, heats, delivery in cycles] == [set()] * 3
    melted = [{heat["alloy"] for heat in heats if heat["items"]} for _, heats, _ in cycles]
    assert melted[0] & set(STAINLESS)
    assert melted[2] & CARBON


def test_the_check_finds_an_overdue_line_behind_far_off_work():
    today = date(2027, 1, 17)
    items = [{"id": key, "alloy": key, "weight_kg": 100, "quantity": 1} for key in ("overdue", "far")]
    problem = {"items": items, "furnaces": [{"id": "F", "capacity_kg": 100}]}
    heats = [{"furnace": "F", "alloy": "far", "items": {"far": 1}}]
    assert passed_over(problem, heats, {"overdue": today - WEEKS, "far": today + WEEKS}, today) == {"overdue"}
