"""`python -m tests.releases.record FOLDER [CHECKOUT]` writes a release's fixtures, with the code of that checkout.

An ERP and a planner leave a generated plant of each kind in the middle of its work, through the REST API. The folder
gets the SQLite file, a dump of the same data on PostgreSQL, a backup, and what the release answered about it all.
"""

import gzip
import json
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from tests.support import services
from tests.support.server import ROOT, Server

MONDAY = date.today() + timedelta(days=7 - date.today().weekday())
SHIFT = ("shifts", {"code": "S", "hours": 8})
EQUIPMENT = {
    "cycle": [
        ("reactors", {"code": "R", "max_heats": 1}),
        ("furnaces", {"code": "F", "reactor": "R", "capacity_kg": 1000, "heat_cost": 100}),
    ],
    "daily": [SHIFT, ("day-furnaces", {"code": "F", "capacity_kg": 1000, "heat_minutes": 480, "heat_cost": 100})],
    "shift": [
        SHIFT,
        ("melt-shop", {"code": "F", "melt_kg_per_hour": 125}),
        ("moulding-machines", {"code": "M", "moulds_per_hour": 100}),
    ],
    "diecast": [
        ("casting-machines", {"code": "M", "hours": 50}),
        ("routes", {"part": "P", "machine": "M", "shots_per_hour": 10}),
    ],
}
LISTS = [
    "order-lines",
    "alloys",
    "customers",
    "parts",
    "releases",
    "heats",
    "lots",
    "deliveries",
    "quotes",
    "scenarios",
]
ADMIN = "from django.contrib.auth.models import User; User.objects.create_superuser('planner', password='planner')"


def row(order, quantity, days, **more):
    due = (MONDAY + timedelta(days=days)).isoformat()
    return {
        "order": order,
        "line": "1",
        "customer": "Fundição Sul",
        "part": "P",
        "quantity": quantity,
        "due": due,
    } | more


def leave_at_work(site, kind):
    """A closed cycle, a released one that is partly shipped, two quotes and a scenario. Returns their routes."""

    def post(route, body=None):
        status, answer = site.api("POST", route, body or {})
        assert status < 300, (route, answer)
        return answer

    def accepted_quote(quantity, poured_kg):
        quote = post(f"{plant}quotes/", [{"part": "P", "quantity": quantity, "poured_kg": poured_kg}])["id"]
        post(f"quotes/{quote}/accept/")
        return quote

    def release():
        run = site.finished_run(post(f"{plant}runs/", {"time_limit": 2})["id"])
        return run["id"], post(f"runs/{run['id']}/release/")["id"]

    plant, start = f"plants/{kind}/", MONDAY - timedelta(days=7 * (kind == "cycle"))
    post("plants/", {"code": kind, "name": kind.title(), "kind": kind, "calendar_start": start.isoformat()})
    post(f"{plant}alloys/", {"code": "WCB"})
    post(f"{plant}parts/", {"code": "P", "alloy": "WCB", "poured_kg": 10, "unit_price": 100, "unit_cost": 60})
    for table, record in EQUIPMENT[kind]:
        post(f"{plant}{table}/", record)
    post(f"{plant}order-lines/bulk/", [row("DONE", 40, 4)])
    _, closed = release()
    post(f"releases/{closed}/pour/")
    post(f"releases/{closed}/close/")
    post(f"{plant}order-lines/bulk/", [row("RELEASED", 30, 11), row("HELD", 5, 40, status="hold", unit_price=150)])
    run, released = release()
    ordered = accepted_quote(20, 12)
    shipped_in_part = row("RELEASED", 30, 11, open_quantity=20)
    post(f"{plant}order-lines/bulk/", [shipped_in_part, row("OPEN", 20, 18, poured_kg=12, quote=ordered)])
    quote = accepted_quote(10, 10)
    weights = {"due_date" if kind == "cycle" else "stock": 2}
    scenario = post(f"{plant}scenarios/", {"name": "Dates first", "choices": {"weights": weights}})["id"]
    site.finished_run(post(f"scenarios/{scenario}/runs/", {"time_limit": 2})["id"])
    tables = [f"{plant}{table}/" for table in (*LISTS, *dict(EQUIPMENT[kind]))]
    records = [f"releases/{closed}/", f"releases/{released}/", f"releases/{released}/papers/", f"quotes/{quote}/"]
    return [plant, *tables, *records, f"releases/{closed}/report/", f"runs/{run}/", f"runs/{run}/problem/"]


def dump_on_postgresql(home, backup, checkout):
    with services.Postgres() as postgres:
        url = postgres.new_database()
        Server(home, DATABASE_URL=url, PYTHONPATH=checkout).command("restore", backup)
        dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", url], text=True)
    return re.sub(r"^(\\|--).*\n", "", dump, flags=re.MULTILINE)


def record(folder, checkout):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as home:
        with Server(home, PYTHONPATH=checkout) as site:
            site.shell(ADMIN)
            routes = [route for kind in EQUIPMENT for route in leave_at_work(site, kind)]
            answers = {route: answer for route in routes if (answer := site.api("GET", route))[0] == 200}
        seen = {"at": datetime.now(UTC).isoformat(), "answers": {route: body for route, (_, body) in answers.items()}}
        site.shell("from knox.models import AuthToken; AuthToken.objects.all().delete()")
        site.shell("from dss.models import Run; Run.objects.update(worker='')")
        site.command("backup", folder / "backup.zip")
        with closing(sqlite3.connect(f"{home}/fornada.sqlite3")) as database:
            database.execute(f"VACUUM INTO '{home}/copy'")
        files = {
            "answers.json": json.dumps(seen).encode(),
            "fornada.sqlite3": Path(home, "copy").read_bytes(),
            "postgresql.sql": dump_on_postgresql(home, folder / "backup.zip", checkout).encode(),
        }
    for name, content in files.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(content))


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve(), sys.argv[2] if sys.argv[2:] else str(ROOT))
