"""How long the order book and the plan page take to answer on a large book.

    python -m benchmarks.pages [LINES]

The book is generated, on the demo's steel foundry and a new SQLite database. Pages are rendered in this process.
"""

import argparse
import os
import random
import tempfile
import time

import django

TRIES = 3


def planned_plant(lines: int) -> int:
    """Returns the id of a scenario that has been planned twice, so that its page tells what changed."""
    from dss.demo.steel import equip
    from dss.demo.steel_book import fill_book
    from dss.runs.solving import solve_here
    from dss.scenarios import editing, shelf
    from orders.models import Plant
    from orders.plants import create_plant
    from orders.writing import changing

    plant = create_plant(Plant(code="large", name="Large"), None)
    with changing(plant, None) as change:
        equip(change)
        fill_book(change, random.Random(1), lines)
    scenario = shelf.main_scenario(plant)
    for _ in range(2):
        solve_here(editing.plan(scenario, None, None, method="greedy", time_limit=60).run)
    return scenario.pk


def measure(scenario: int) -> None:
    from django.contrib.auth.models import User
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    client, bench = Client(headers={"host": "localhost"}), f"plan/scenarios/{scenario}/"
    client.force_login(User.objects.create_superuser("bench"), "django.contrib.auth.backends.ModelBackend")
    print("| Page | Queries | Seconds | CPU seconds |\n|---|---|---|---|")
    for page in ("book/", "book/?q=impeller", "book/?sort=-value", bench, f"{bench}lines/?show=out&q=impeller"):
        times = []
        for _ in range(TRIES):
            started, cpu = time.perf_counter(), time.process_time()
            with CaptureQueriesContext(connection) as queries:
                assert client.get(f"/plants/large/{page}").status_code == 200
            times.append((time.perf_counter() - started, time.process_time() - cpu))
        seconds, cpu = sorted(times)[TRIES // 2]
        print(f"| `{page}` | {len(queries)} | {seconds:.2f} | {cpu:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lines", type=int, nargs="?", default=10_000)
    lines = parser.parse_args().lines
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FORNADA_HOME=home, DATABASE_URL="", REDIS_URL="", DJANGO_SETTINGS_MODULE="dss.settings")
        django.setup()
        from django.core.management import call_command

        call_command("migrate", verbosity=0)
        measure(planned_plant(lines))


if __name__ == "__main__":
    main()
