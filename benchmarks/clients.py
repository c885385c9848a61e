"""The people and the ERP of the load benchmark, each doing what its browser or program would."""

import random
import re
import threading
import time
import urllib.parse
import urllib.request
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape

from tests.support.server import Server

PLANT = "/plants/steel/"
PAGES = ["plan/", "book/", "book/?q=Impeller", "book/?page=20", "outlook/"]
PAGES += ["quotes/", "cycles/", "reports/", "history/", "data/parts/"]
ROUTES = ["order-lines/", "order-lines/?status=open", "runs/", "releases/"]
PUSH_SECONDS = 10
SLIDER_SECONDS = 20
QUICK_POLL_SECONDS = 0.08


class Tally:
    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        except OSError as error:
            self.errors.append(f"{name}: {error}")
        self.seconds[name].append(time.perf_counter() - started)


class Visitor:
    def __init__(self, server: Server, user: str) -> None:
        self.url, self.opener = server.url, urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
        self._post("/login/", self._ask("/login/"), username=user, password=user, next="/plants/")

    def read(self, page: str, tally: Tally) -> None:
        html = ""
        with tally.timing(page):
            html = self._ask(PLANT + page)
        if page == "plan/" and html:
            with tally.timing("plan/, its lines"):
                self._ask(_attribute("data-panel", html))

    def browse(self, chance: random.Random, reads: Tally, over: threading.Event) -> None:
        while not over.wait(chance.uniform(2, 6)):
            self.read(chance.choice(PAGES), reads)

    def reweigh(self, chance: random.Random, writes: Tally, over: threading.Event) -> None:
        """Its polls load the server, but are so many and so cheap that counting them as reads would flatter it."""
        page = self._ask(PLANT + "plan/")
        poll = _attribute("data-poll", page)
        while not over.wait(SLIDER_SECONDS):
            with writes.timing("a slider, until its new plan"):
                html = self._post(poll.replace("state/", "weigh/"), page, due_date=str(chance.randint(1, 40) / 10))
                while _attribute("data-pace", html) != "idle":
                    time.sleep(QUICK_POLL_SECONDS)
                    seen = urllib.parse.urlencode({"seen": _attribute("data-state", html)})
                    html = self._ask(f"{poll}?{seen}") or html

    def _post(self, path: str, page: str, **fields: str) -> str:
        fields["csrfmiddlewaretoken"] = _attribute('name="csrfmiddlewaretoken" value', page)
        return self._ask(path, urllib.parse.urlencode(fields).encode())

    def _ask(self, path: str, body: bytes | None = None) -> str:
        with self.opener.open(self.url + path, body, timeout=60) as answer:
            if "/login/" in answer.url and (body or path != "/login/"):
                raise PermissionError("not logged in")
            return answer.read().decode()


def exchange(server: Server, chance: random.Random, reads: Tally, writes: Tally, over: threading.Event) -> None:
    def call(method: str, route: str, body: object = None) -> None:
        if (status := server.api(method, f"plants/steel/{route}", body, "erp")[0]) != 200:
            raise OSError(f"status {status}")

    line = {"line": "1", "part": "LOAD", "alloy": "WCB", "poured_kg": 40, "due": "2040-01-31"}
    pushed = time.monotonic()
    while not over.wait(1):
        if time.monotonic() - pushed >= PUSH_SECONDS:
            pushed = time.monotonic()
            orders = chance.sample(range(200), 50)
            rows = [line | {"order": f"LOAD-{number}", "quantity": chance.randint(1, 9)} for number in orders]
            with writes.timing("a push of 50 rows"):
                call("POST", "order-lines/bulk/", rows)
        else:
            with reads.timing(f"API {(route := chance.choice(ROUTES))}"):
                call("GET", route)


def _attribute(name: str, html: str) -> str:
    return unescape(re.findall(f'{name}="([^"]*)"', html)[0])
