"""How the time and memory of pages grow with the order book, for one user.

    python -m benchmarks.pages [LINES ...]

Each book is generated, on the demo's steel foundry and a new SQLite database. Its pages are rendered in a process of
their own, so the peak memory is a web process's. The ERP changes a line before every read, so that nothing kept from
an earlier read can stand in for work that depends on the book.
"""

import argparse
import random
import statistics
import time

from benchmarks.foundry import start_install, steel_foundry
from benchmarks.processes import in_own_process
from solvers.benchmark.memory import own_peak_mb

TRIES = 5
PAGES = {
    "plan": "plan/",
    "the plan's lines, searched": "plan/scenarios/{scenario}/lines/?show=out&q=impeller",
    "order book": "book/",
    "order book, searched": "book/?q=impeller",
    "order book, sorted by value": "book/?sort=-value",
    "history": "history/",
    "parts": "data/parts/",
}


def planned_plant(lines: int) -> int:
    """Returns the id of a scenario that has been planned twice, so that its page tells what changed."""
    from dss.demo.steel_book import fill_book
    from dss.runs.solving import solve_here
    from dss.workbench import editing, manage
    from orders.services.writing import changing

    plant = steel_foundry(f"book-{lines}")
    with changing(plant, None) as change:
        fill_book(change, random.Random(1), lines)
    scenario = manage.main_scenario(plant)
    for _ in range(2):
        solve_here(editing.plan(scenario, None, None, method="greedy", time_limit=60).run)
    return scenario.pk


def measure(scenario: int) -> dict[str, float | None]:
    import dss.wsgi  # noqa: F401 - sets the process up as a web server's

    # isort: split
    from django.contrib.auth.models import User
    from django.test import Client

    from orders.models import OrderLine, Plant
    from orders.services.writing import changing

    plant, client = Plant.objects.get(scenario=scenario), Client(headers={"host": "localhost"})
    client.force_login(User.objects.create_superuser(plant.code), "django.contrib.auth.backends.ModelBackend")

    def read(page: str) -> float:
        with changing(plant, None) as change:
            line = OrderLine.objects.filter(plant=plant).to_plan().last()
            line.quantity += 1
            change.save(line)
        started = time.perf_counter()
        assert client.get(f"/plants/{plant.code}/{page.format(scenario=scenario)}").status_code == 200
        return 1000 * (time.perf_counter() - started)

    figures = {"a plan's first showing (ms)": read(PAGES["plan"])}
    figures |= {f"{name} (ms)": statistics.median(read(page) for _ in range(TRIES)) for name, page in PAGES.items()}
    return {**figures, "peak memory (MB)": own_peak_mb()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lines", type=int, nargs="*", default=[1_000, 10_000])
    sizes = parser.parse_args().lines
    start_install()
    columns = [in_own_process(measure, planned_plant(lines)) for lines in sizes]
    print(f"| Page | {' | '.join(f'{lines:,} lines' for lines in sizes)} |\n|---|{'--:|' * len(sizes)}")
    for name in columns[0]:
        print(f"| {name} | {' | '.join(f'{column[name] or 0:.0f}' for column in columns)} |")


if __name__ == "__main__":
    main()
