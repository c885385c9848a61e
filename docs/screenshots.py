"""Takes the manual's pictures from the demo: `python -m docs.screenshots`."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.support.browser import CHROMIUM
from tests.support.server import PATIENCE, ROOT, Server
from tests.support.workbench import press, replanned

IMAGES = Path(__file__).parent / "images"
STEEL = "/plants/steel"


def shoot(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    page.screenshot(path=IMAGES / f"{name}.png")


def tour(page: Page, server: Server) -> None:
    page.goto(f"{STEEL}/plan/")
    page.fill("[name=username]", "planner")
    page.fill("[name=password]", "planner")
    press(page, "Log in")
    replanned(page, lambda: press(page, "Plan"))
    shoot(page, "plan")
    page.goto(f"{STEEL}/book/import/")
    page.set_input_files("#file", ROOT / "tests/samples/erp-brazil.csv")
    press(page, "Preview")
    shoot(page, "import")
    server.finished_run(server.api("POST", "plants/steel/outlook/", {})[1]["run"]["id"])
    for name, path in (("outlook", "outlook/"), ("report", "reports/")):
        page.goto(f"{STEEL}/{path}")
        shoot(page, name)
    page.goto("/plants/diecast/plan/")
    press(page, "Plan")
    page.get_by_text("Planned on").wait_for()
    shoot(page, "diecast")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, Server(home, "--demo") as demo, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        context = browser.new_context(base_url=demo.url, viewport={"width": 1366, "height": 768}, locale="en-GB")
        context.set_default_timeout(PATIENCE * 1000)
        tour(context.new_page(), demo)
