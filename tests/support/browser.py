"""Chromium on the demo, against the real server and worker."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.server import PATIENCE

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("FORNADA_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


# Playwright runs an event loop in this thread, which Django refuses to query from; so it ends with its module.
@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("left out: needs Chromium on PATH, or FORNADA_CHROMIUM")
    expect.set_options(timeout=PATIENCE * 250)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def visit(browser, request):
    """`visit(path, user)` gives a logged-in page. A console error or a request to elsewhere fails the test."""
    contexts, faults = [], []

    def open_page(path="/", user="planner", server=None, locale="en-GB"):
        server = server or request.getfixturevalue("demo_server")
        context = browser.new_context(base_url=server.url, viewport={"width": 1366, "height": 768}, locale=locale)
        context.set_default_timeout(PATIENCE * 250)
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith((server.url, "data:")) or faults.append(sent.url))
        page.goto(path)
        if user:
            page.fill("[name=username]", user)
            page.fill("[name=password]", user)
            with page.expect_navigation():
                page.press("[name=password]", "Enter")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []


def assert_accessible(page):
    found = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert [(fault["id"], [node["html"] for node in fault["nodes"]][:3]) for fault in serious] == []
