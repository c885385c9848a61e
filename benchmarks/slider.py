"""The time from letting go of a slider to the new Gantt, in Chromium, on the demo's steel foundry.

    python -m benchmarks.slider [--moves 10]

It starts `fornada serve --demo` on new data. The page's own clock runs from the slider's `change` event to the frame
after the new plan's Gantt is drawn. The moves are made twice: with the worker idle, and with a long run under way.
"""

import argparse
import random
import statistics
import tempfile

from playwright.sync_api import Page, sync_playwright

from tests.support.browser import CHROMIUM
from tests.support.server import PATIENCE, Server, wait_for

STOPWATCH = """() => {
  const shown = () => document.getElementById("state").dataset.run;
  const before = shown();
  let letGo;
  document.addEventListener("change", (event) => (letGo = event.timeStamp), { once: true });
  window.seconds = new Promise((resolve) => {
    document.addEventListener("chart:drawn", ({ target }) => {
      if (target.id !== "gantt" || shown() === before) return;
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - letGo) / 1000)));
    });
  });
}"""


def open_plan(page: Page) -> None:
    page.goto("/plants/steel/plan/")
    page.fill("[name=username]", "planner")
    page.fill("[name=password]", "planner")
    page.press("[name=password]", "Enter")
    page.click("#plan")
    page.wait_for_selector("#release-plan")


def move_slider(page: Page, chance: random.Random) -> float:
    slider = page.locator(f"#weight-{chance.choice(['margin', 'due_date', 'customer', 'waiting'])}")
    box = slider.bounding_box()
    assert box is not None
    # To the other half of the track, so that the click never lands on the thumb.
    share = chance.uniform(0.55, 0.9) if float(slider.input_value()) < 2 else chance.uniform(0.1, 0.4)
    page.evaluate(STOPWATCH)
    page.mouse.click(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    seconds = page.evaluate("window.seconds")
    page.wait_for_timeout(500)
    return seconds


def report(case: str, seconds: list[float]) -> None:
    print(f"| {case} | {len(seconds)} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--moves", type=int, default=10)
    moves, chance = range(parser.parse_args().moves), random.Random(1)
    with tempfile.TemporaryDirectory() as home, Server(home, "--demo") as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        page = browser.new_page(base_url=server.url, viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE * 1000)
        open_plan(page)
        print("| Case | Moves | Median (s) | Worst (s) |\n|---|---|---|---|")
        report("worker idle", [move_slider(page, chance) for _ in moves])

        long_run = f"runs/{server.api('POST', 'plants/steel/runs/', {'time_limit': 3600})[1]['id']}/"
        wait_for(lambda: server.api("GET", long_run)[1]["status"] == "running", "the long run")
        seconds = [move_slider(page, chance) for _ in moves]
        still_running = server.api("GET", long_run)[1]["status"] == "running"
        report("a long run under way" if still_running else "a long run that ended early", seconds)


if __name__ == "__main__":
    main()
