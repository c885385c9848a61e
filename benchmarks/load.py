"""Page and API read times with many users, an ERP client and busy workers, all on loopback.

    python -m benchmarks.load [--lines 10000] [--users 20] [--seconds 45]
    python -m tests.support.services python -m benchmarks.load     # on PostgreSQL and Redis

It starts `fornada serve --demo` in a folder of its own, and adds generated lines to the steel plant. First one user
reads each page alone. Then each user reads a page every 2 to 6 s, the ERP reads or pushes 50 rows about every second,
and a worker always has a long run.
"""

import argparse
import os
import random
import re
import statistics
import tempfile
import threading
import time
import urllib.parse
import urllib.request
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from rich.console import Console
from rich.table import Table

from tests.support.server import Server

PAGES = [
    *(f"/plants/steel/{page}" for page in ("plan/", "book/", "book/?q=Impeller", "book/?page=20", "outlook/")),
    *(f"/plants/steel/{page}" for page in ("quotes/", "cycles/", "reports/", "history/", "data/parts/")),
]
ROUTES = [f"plants/steel/{route}" for route in ("order-lines/", "order-lines/?status=open", "runs/", "releases/")]
FILL = """
from random import Random
from dss.demo.steel_book import fill_book
from orders.models import OrderLine, Plant
from orders.writing import changing
plant = Plant.objects.get(code="steel")
with changing(plant, None) as change:
    fill_book(change, Random(7), {lines} - OrderLine.objects.filter(plant=plant).to_plan().count())
"""


class Tally:
    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    def time(self, name: str, request: Callable[[], int]) -> None:
        started = time.perf_counter()
        try:
            if (status := request()) >= 400:
                self.errors.append(f"{name}: {status}")
        except OSError as error:
            self.errors.append(f"{name}: {error}")
        self.seconds[name].append(time.perf_counter() - started)


class Visitor:
    def __init__(self, server: Server, user: str) -> None:
        self.url, self.opener = server.url, urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
        token = re.findall(
            r'name="csrfmiddlewaretoken" value="(\w+)"', self.opener.open(f"{self.url}/login/").read().decode()
        )
        form = {"username": user, "password": user, "csrfmiddlewaretoken": token[0], "next": "/plants/"}
        self.opener.open(f"{self.url}/login/", urllib.parse.urlencode(form).encode())

    def read(self, path: str, tally: Tally) -> None:
        def request() -> int:
            with self.opener.open(self.url + path, timeout=60) as answer:
                answer.read()
                return 401 if "/login/" in answer.url else answer.status

        tally.time(path, request)


def browse(visitor: Visitor, chance: random.Random, tally: Tally, over: threading.Event) -> None:
    while not over.wait(chance.uniform(2, 6)):
        visitor.read(chance.choice(PAGES), tally)


def exchange(server: Server, reads: Tally, writes: Tally, over: threading.Event) -> None:
    chance = random.Random(0)
    line = {"line": "1", "part": "LOAD", "alloy": "WCB", "poured_kg": 40, "due": "2040-01-31"}
    while not over.wait(1):
        if chance.random() < 0.1:
            rows = [line | {"order": f"LOAD-{number}", "quantity": chance.randint(1, 9)} for number in range(50)]
            writes.time("bulk", lambda rows=rows: server.api("POST", "plants/steel/order-lines/bulk/", rows, "erp")[0])
        else:
            route = chance.choice(ROUTES)
            reads.time(f"/api/v1/{route}", lambda route=route: server.api("GET", route, user="erp")[0])


def peak_mb(server: Server) -> str:
    status = Path(f"/proc/{server.process.pid}/status")
    found = re.findall(r"VmHWM:\s+(\d+)", status.read_text() if status.exists() else "")
    return f"{int(found[0]) / 1024:.0f} MB" if found else "unknown"


def measure(server: Server, users: int, seconds: float) -> tuple[Tally, Tally, Tally]:
    alone, reads, writes, over = Tally(), Tally(), Tally(), threading.Event()
    server.finished_run(server.api("POST", "plants/steel/runs/", {"time_limit": 3})[1]["id"])
    server.api("GET", "plants/", user="erp")
    visitors = [Visitor(server, "manager" if number % 2 else "planner") for number in range(users)]
    for path in PAGES * 3:
        visitors[0].read(path, alone)
    busy = server.api("POST", "plants/steel/runs/", {"time_limit": 2 * seconds})[1]["id"]
    threads = [threading.Thread(target=exchange, args=(server, reads, writes, over))]
    threads += [
        threading.Thread(target=browse, args=(one, random.Random(n), reads, over)) for n, one in enumerate(visitors)
    ]
    for thread in threads:
        thread.start()
    time.sleep(seconds)
    if (status := server.api("GET", f"runs/{busy}/")[1]["status"]) != "running":
        writes.errors.append(f"the worker was not busy to the end: its run is {status}")
    over.set()
    for thread in threads:
        thread.join()
    return alone, reads, writes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, default=10_000)
    parser.add_argument("--users", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=45)
    args = parser.parse_args()
    services = {name: os.environ[name] for name in ("DATABASE_URL", "REDIS_URL") if name in os.environ}
    with tempfile.TemporaryDirectory() as home, Server(home, "--demo", **services) as server:
        server.shell(FILL.format(lines=args.lines))
        alone, reads, writes = measure(server, args.users, args.seconds)
        memory = peak_mb(server)
    table = Table("Read", "Alone, median (ms)", "Under load, reads", "Median (ms)", "Worst (ms)")
    for name, times in sorted(reads.seconds.items()):
        single = f"{1000 * statistics.median(alone.seconds[name]):.0f}" if name in alone.seconds else ""
        table.add_row(
            name, single, str(len(times)), f"{1000 * statistics.median(times):.0f}", f"{1000 * max(times):.0f}"
        )
    Console(width=120).print(table)
    every = [taken for times in reads.seconds.values() for taken in times]
    print(f"{len(every)} reads; 95% within {1000 * statistics.quantiles(every, n=20)[-1]:.0f} ms")
    print("peak memory of the web process:", memory)
    print("errors:", alone.errors + reads.errors + writes.errors or "none")


if __name__ == "__main__":
    main()
