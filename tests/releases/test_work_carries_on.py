"""An install that a release left in the middle of its work, as `record.py` wrote it, goes on after an upgrade."""

import gzip
import json
import re
from collections import Counter
from pathlib import Path

import psycopg
import pytest

from tests.faults.conftest import postgres  # noqa: F401 (a fixture)
from tests.support.server import Server

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json.gz"))
CARRIED_ON = {
    "counts": {"DONE": [40, 0], "RELEASED": [30, 0], "HELD": [0, 0], "OPEN": [0, 20], "QUOTED": [0, 10]},
    "promise kept": True,
    "quote": "ordered",
    "weights": [2],
}
# The first release counted a shipment of 10 as delivered and as in progress. Each of the four plants shows that in
# three answers, and had a surplus and a conflict from it.
CORRECTED = {"0.1.0-at-work": {"in_progress 20": 12, "surplus 0": 4, "conflicts []": 4}}
# A new install makes its tables from the models, and must end up with what the migrations make.
SCHEMA = """
from django.db import connection
from dss.ops.backups.services import migrate
migrate()
cursor, look = connection.cursor(), connection.introspection
for table in sorted(name for name in look.table_names() if name.startswith(("orders_", "dss_"))):
    columns = look.get_table_description(cursor, table)
    print(table, sorted((each.name, each.type_code, each.null_ok) for each in columns))
    rules = look.get_constraints(cursor, table).values()
    print(sorted({str([sorted(one["columns"]), one["unique"], one["check"], one["foreign_key"]]) for one in rules}))
"""


def unzipped(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


def on_sqlite(release, home, request):
    (home / "fornada.sqlite3").write_bytes(unzipped(release, "fornada.sqlite3"))
    (install := Server(home)).command("manage", "migrate")
    return install


def on_postgresql(release, home, request):
    url = request.getfixturevalue("postgres").new_database()
    with psycopg.connect(url) as connection:
        connection.execute(unzipped(release, "postgresql.sql"))
    (install := Server(home, DATABASE_URL=url)).command("manage", "migrate")
    return install


def from_a_backup_into_postgresql(release, home, request):
    """A backup is migrated as a SQLite file, so this covers a restore into SQLite too."""
    install = Server(home, DATABASE_URL=request.getfixturevalue("postgres").new_database())
    install.command("restore", release / "backup.zip")
    return install


@pytest.mark.parametrize("upgrade", [on_sqlite, on_postgresql, from_a_backup_into_postgresql])
@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_releases_quotes_and_scenarios_read_as_before_and_carry_on(release, upgrade, tmp_path, request):
    install = upgrade(release, tmp_path, request)
    found = json.loads(install.shell(f"from tests.releases.carry_on import report; report({str(release)!r})"))
    changes = Counter(
        re.sub(r"^.*\.(\w+) was (\[\{.*\}\]|\d+) and is", r"\1", each) for each in found.pop("differences")
    )
    assert changes == CORRECTED.get(release.name, {})
    assert found == dict.fromkeys(("cycle", "daily", "shift", "diecast"), CARRIED_ON)
    if upgrade is not from_a_backup_into_postgresql:
        database = (
            {"DATABASE_URL": request.getfixturevalue("postgres").new_database()} if upgrade is on_postgresql else {}
        )
        assert install.shell(SCHEMA) == Server(tmp_path / "new", **database).shell(SCHEMA)
