import json
import os
import sqlite3
import threading
import zipfile
from contextlib import closing, contextmanager
from itertools import count

import pytest

from tests.faults.conftest import Site, book


@pytest.fixture(scope="module")
def backup(still, tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "all.zip"
    still.command("backup", path)
    return path


@contextmanager
def importing_all_along(site, route):
    """Each import gives all of 50 lines a new quantity. Yields the statuses of the answers."""
    done, statuses = threading.Event(), []

    def keep_importing():
        for quantity in count(4):
            statuses.append(site.api("POST", f"{route}order-lines/bulk/", book(range(50), quantity))[0])
            if done.wait(0.05):
                return

    site.api("POST", f"{route}order-lines/bulk/", book(range(50)))
    load = threading.Thread(target=keep_importing)
    load.start()
    try:
        yield statuses
    finally:
        done.set()
        load.join()


def test_a_backup_under_load_is_one_moments_state_and_restores_under_load(site, tmp_path):
    kept, route, path = site.new_plant(), site.new_plant(), tmp_path / "all.zip"
    before = site.lines(kept)
    with importing_all_along(site, route) as statuses:
        site.command("backup", path)
        site.api("POST", f"{kept}order-lines/bulk/", book(range(5), quantity=9))
        site.command("restore", path, "--overwrite")
    assert (site.lines(kept), set(statuses)) == (before, {200})
    assert site.plan(site.new_plant())["status"] == "done"
    plant = f"plant_id = (SELECT id FROM orders_plant WHERE code = '{route.split('/')[1]}')"
    with closing(database_in(path)) as copy:
        ((quantity, lines),) = copy.execute(f"SELECT quantity, COUNT(*) FROM orders_orderline WHERE {plant} GROUP BY 1")
        (latest,) = copy.execute(f"SELECT MAX(quantity) FROM orders_historicalorderline WHERE {plant}").fetchone()
    assert (lines, latest) == (50, quantity)


def database_in(backup):
    with zipfile.ZipFile(backup) as archive:
        return sqlite3.connect(archive.extract("fornada.sqlite3", backup.with_suffix("")))


def test_a_sqlite_backup_gives_back_everything_in_postgresql(still, backup, postgres, tmp_path):
    moved = Site(tmp_path, DATABASE_URL=postgres.new_database())
    moved.command("restore", backup)
    restored = records(moved)
    assert restored == records(still)
    assert {"dss.runinput", "dss.heat", "knox.authtoken", "orders.route"} <= {model for model, _key in restored}
    moved.shell("from tests.support.plants import make_plant; make_plant('added-after')")


def records(site):
    dumped = json.loads(site.command("manage", "dumpdata", "--all"))
    return {(record["model"], record["pk"]): record["fields"] for record in dumped}


def test_restore_overwrites_only_when_asked_and_keeps_what_was_there(still, backup, tmp_path):
    other, names = still.copy_to(tmp_path), "SELECT DISTINCT name FROM orders_plant ORDER BY name"
    other.sql("UPDATE orders_plant SET name = 'Renamed'")
    assert "--overwrite" in other.refusal("restore", backup)
    assert other.sql(names) == [("Renamed",)]
    other.command("restore", backup, "--overwrite")
    assert other.sql(names) == still.sql(names)
    (saved,) = tmp_path.glob("backups/*before-restore.zip")
    with closing(database_in(saved)) as copy:
        assert copy.execute(names).fetchall() == [("Renamed",)]


@pytest.mark.parametrize("damage", ["cut", "flipped", "swapped"])
def test_a_damaged_backup_is_refused(backup, tmp_path, damage):
    content, broken = bytearray(backup.read_bytes()), tmp_path / "broken.zip"
    content[len(content) // 2] ^= 1
    broken.write_bytes(content[: len(content) // 2] if damage == "cut" else content)
    if damage == "swapped":
        with zipfile.ZipFile(backup) as good, zipfile.ZipFile(broken, "w") as bad:
            bad.writestr("manifest.json", good.read("manifest.json"))
            bad.writestr("fornada.sqlite3", good.read("fornada.sqlite3")[:-4096])
    assert "damaged" in Site(tmp_path).refusal("restore", broken)
    assert not (tmp_path / "fornada.sqlite3").exists()


def test_a_damaged_database_is_left_alone_and_the_way_out_is_named(backup, tmp_path):
    database = tmp_path / "fornada.sqlite3"
    database.write_bytes(b"?" * 8192)
    assert f"move {database}" in Site(tmp_path).refusal("restore", backup, "--overwrite")
    assert "damaged" in Site(tmp_path).refusal("token", "erp")
    assert database.read_bytes() == b"?" * 8192


def test_a_backup_does_not_replace_a_pipe(still, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    assert "give a file name" in still.refusal("backup", pipe)
    assert pipe.is_fifo()


def test_serve_backs_sqlite_up_before_it_migrates(still, tmp_path):
    older, tables = still.copy_to(tmp_path), "SELECT name FROM sqlite_master"
    older.sql("DROP TABLE django_session")
    older.sql("DELETE FROM django_migrations WHERE app = 'sessions'")
    before = set(older.sql(tables))
    with older:
        assert ("django_session",) in older.sql(tables)
    (saved,) = tmp_path.glob("backups/*before-upgrade.zip")
    with closing(database_in(saved)) as copy:
        assert set(copy.execute(tables)) == before
    assert str(saved) in older.log.read_text()
