"""Reading the workbench in a browser."""

from playwright.sync_api import expect

from tests.support.server import PATIENCE


def shown_run(page):
    return page.get_attribute("#state", "data-run")


def replanned(page, action):
    """Do something, and wait until another plan is finished and drawn."""
    before = shown_run(page)
    action()
    settled = f'#state[data-pace="idle"]:not([data-run="{before}"]):not([data-run=""])'
    page.wait_for_selector(settled, state="attached", timeout=PATIENCE * 1000)
    expect(page.locator("#gantt[data-drawn]")).to_be_visible()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def bar_labels(page):
    """The lines of text that Plotly drew in each bar of the Gantt."""
    return page.locator("#gantt .point text").evaluate_all(
        "labels => labels.map(label => [...label.childNodes].map(line => line.textContent))"
    )
