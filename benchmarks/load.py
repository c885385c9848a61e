"""Page and API read times with many users, an ERP client and a busy worker, all on loopback.

    python -m benchmarks.load [--lines 10000] [--users 20] [--seconds 120] [--deployed]

It starts the demo in a folder of its own, adds generated lines to the steel plant, and plans it. Each user then opens
a page every 2 to 6 s, and one of them also moves a slider every 20 s. The ERP reads about every second, and pushes 50
rows every 10 s. The worker has a long run from start to end.
"""

import argparse
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

from benchmarks.clients import PAGES, Tally, Visitor, exchange
from benchmarks.deployed import deployed
from tests.support.server import Server, wait_for

FILL = """
from random import Random
from dss.demo.steel_book import fill_book
from dss.workbench import editing
from dss.workbench import manage
from orders.models import OrderLine, Plant
from orders.services.writing import changing
plant = Plant.objects.get(code="steel")
with changing(plant, None) as change:
    fill_book(change, Random(7), {lines} - OrderLine.objects.filter(plant=plant).to_plan().count())
print(editing.plan(manage.main_scenario(plant), None, None, time_limit=3).run.pk)
"""


def measure(server: Server, users: int, seconds: float) -> tuple[Tally, Tally]:
    reads, writes, over = Tally(), Tally(), threading.Event()
    server.api("GET", "plants/", user="erp")
    visitors = [Visitor(server, "manager" if number % 2 else "planner") for number in range(users)]
    for page in PAGES:
        visitors[0].read(page, Tally())
    busy = f"runs/{server.api('POST', 'plants/steel/runs/', {'time_limit': 2 * seconds + 60})[1]['id']}/"
    wait_for(lambda: server.api("GET", busy)[1]["status"] == "running", "the long run")
    with ThreadPoolExecutor(users + 2) as pool:
        clients = [
            pool.submit(exchange, server, Random(0), reads, writes, over),
            pool.submit(visitors[0].reweigh, Random(0), writes, over),
            *(pool.submit(one.browse, Random(number), reads, over) for number, one in enumerate(visitors)),
        ]
        time.sleep(seconds)
        over.set()
        for client in clients:
            client.result()
    if (status := server.api("GET", busy)[1]["status"]) != "running":
        writes.errors.append(f"the worker was not busy to the end: its run is {status}")
    return reads, writes


def report(reads: Tally, writes: Tally) -> None:
    print("| Request | Count | Median (ms) | Worst (ms) |\n|---|--:|--:|--:|")
    for name, times in [*sorted(reads.seconds.items()), *writes.seconds.items()]:
        print(f"| {name} | {len(times)} | {1000 * statistics.median(times):.0f} | {1000 * max(times):.0f} |")
    every = [1000 * taken for times in reads.seconds.values() for taken in times]
    cuts = statistics.quantiles(every, n=100)
    print(f"\n{len(every)} reads: half within {cuts[49]:.0f} ms, 95% within {cuts[94]:.0f}, 99% within {cuts[98]:.0f}")
    print("Errors:", reads.errors + writes.errors or "none")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=10_000)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--deployed", action="store_true", help="gunicorn, PostgreSQL and Redis, not `fornada serve`")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as home, deployed(home) if args.deployed else Server(home, "--demo") as server:
        server.finished_run(server.shell(FILL.format(lines=args.lines)))
        report(*measure(server, args.users, args.seconds))


if __name__ == "__main__":
    main()
