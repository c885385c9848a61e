import json
import threading
import zipfile
from itertools import count

import pytest

from tests.faults.conftest import Site, book

# A live worker rewrites its row every two seconds.
DUMP = ("manage", "dumpdata", "--all", "-e", "dss.worker")


@pytest.fixture(scope="module")
def backup(sqlite_site, tmp_path_factory):
    path = tmp_path_factory.mktemp("backup") / "all.zip"
    sqlite_site.command("backup", path)
    return path


def test_a_backup_under_load_is_one_moments_state(site, tmp_path):
    route, done = site.new_plant(), threading.Event()

    def keep_importing():
        for quantity in count(4):
            site.api("POST", f"{route}order-lines/bulk/", book(range(50), quantity))
            if done.wait(0.05):
                return

    site.api("POST", f"{route}order-lines/bulk/", book(range(50)))
    load = threading.Thread(target=keep_importing)
    load.start()
    try:
        site.command("backup", tmp_path / "all.zip")
    finally:
        done.set()
        load.join()
    copy = Site(tmp_path / "copy")
    copy.command("restore", tmp_path / "all.zip")
    plant = f"plant_id = (SELECT id FROM orders_plant WHERE code = '{route.split('/')[1]}')"
    ((quantity, lines),) = copy.sql(f"SELECT quantity, COUNT(*) FROM orders_orderline WHERE {plant} GROUP BY quantity")
    assert lines == 50
    assert copy.sql(f"SELECT MAX(quantity) FROM orders_historicalorderline WHERE {plant}") == [(quantity,)]


def test_a_sqlite_backup_gives_back_everything_in_postgresql(sqlite_site, postgres, tmp_path):
    sqlite_site.plan(sqlite_site.new_plant())
    sqlite_site.command("backup", tmp_path / "all.zip")
    moved = Site(tmp_path / "moved", DATABASE_URL=postgres.new_database())
    moved.command("restore", tmp_path / "all.zip")
    assert records(moved) == records(sqlite_site)
    moved.shell("from tests.support.plants import make_plant; make_plant('added-after')")


def records(site):
    return {(record["model"], record["pk"]): record["fields"] for record in json.loads(site.command(*DUMP))}


def test_restore_overwrites_only_when_asked_and_keeps_what_was_there(backup, tmp_path):
    other = Site(tmp_path)
    other.command("restore", backup)
    other.sql("UPDATE orders_plant SET name = 'Renamed'")
    assert "--overwrite" in other.refusal("restore", backup)
    assert other.sql("SELECT DISTINCT name FROM orders_plant") == [("Renamed",)]
    other.command("restore", backup, "--overwrite")
    assert other.sql("SELECT 1 FROM orders_plant WHERE name = 'Renamed'") == []
    assert len(list(tmp_path.glob("backups/*before-restore.zip"))) == 1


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


def test_serve_backs_sqlite_up_before_it_migrates(backup, tmp_path):
    older = Site(tmp_path)
    older.command("restore", backup)
    older.command("manage", "migrate", "sessions", "zero")
    with older:
        assert older.sql("SELECT COUNT(*) FROM django_session") == [(0,)]
    (saved,) = tmp_path.glob("backups/*before-upgrade.zip")
    assert b'CREATE TABLE "orders_plant"' in zipfile.ZipFile(saved).read("fornada.sqlite3")
    assert str(saved) in older.log.read_text()
