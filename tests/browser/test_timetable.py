from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.workbench import press, replanned

# Two heats a day from 06:00, a holiday on the Wednesday of pouring, and three castings that each need a heat.
SET_UP = """
from datetime import time
from dss.core.cycles import next_cycle
from orders.calendar import Calendar
from orders.formats import weekday
from orders.models import Reactor
from orders.services.plants import add_holidays, set_working_week
from tests.support.cycles import edit
from tests.support.plants import add_line, make_plant
plant = make_plant("dated")
set_working_week(plant, None, starts_at=time(6))
edit(Reactor.objects.get(plant=plant), max_heats=10, heats_per_day=2)
days = Calendar.of(plant).days(next_cycle(plant), 2)
add_holidays(plant, None, [(days[2], "Saint's day")])
for kg in (700, 800, 900):
    add_line(plant, str(kg), poured_kg=kg)
print("|".join(map(weekday, days)))
"""


def test_the_gantt_has_real_days_and_a_heat_is_moved_by_mouse_and_keyboard(demo_server, visit):
    monday, tuesday, _holiday, thursday, friday, *weekend = demo_server.shell(SET_UP).strip().split("|")
    page = visit("/plants/dated/plan/")
    replanned(page, lambda: press(page, "Plan"))
    expect(page.locator("#gantt .annotation-text")).to_have_text(
        [monday, tuesday, thursday, friday, "Holiday", *weekend]
    )
    heat, days = page.get_by_role("link", name="WCB, 80% full"), page.locator("#heats .day")
    expect(days).to_have_count(4)

    def assert_melted_on(day, column):
        expect(heat.and_(page.get_by_role("link", name=f"locked, {day}, 06:00–07:00"))).to_be_visible()
        bar, area = heat.bounding_box(), days.nth(column).bounding_box()
        assert area["x"] < bar["x"] + bar["width"] / 2 < area["x"] + area["width"]

    replanned(page, lambda: heat.drag_to(days.nth(3)))
    assert_melted_on(friday, 3)
    replanned(page, lambda: heat.press("Shift+ArrowUp"))
    assert_melted_on(thursday, 2)
    expect(heat).to_be_focused()

    heat.press("Enter")
    page.get_by_label("Day", exact=True).select_option(label=friday)
    assert_accessible(page)
    replanned(page, lambda: press(page, "Move to this day"))
    assert_melted_on(friday, 3)
    expect(page.locator("#sheet")).to_contain_text(f"{friday}, 06:00–07:00")
