"""Taking and restoring backups, while the server runs."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.contrib.auth.models import User
from django.db import DEFAULT_DB_ALIAS, DatabaseError, OperationalError, connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from dss.ops.backups.archive import DATABASE, BackupError, pack, unpack
from dss.ops.backups.copying import replace_rows, side_database
from dss.ops.backups.new_database import bring_up_to_date
from orders.models import Plant


def back_up(target: Path) -> None:
    """Writes all data, as it stood at one moment, to a backup file."""
    with _failures_explained(f"cannot back up to {target}"):
        if not _is_set_up():
            raise BackupError("there is no data here to back up; check FORNADA_HOME and DATABASE_URL")
        if target.exists() and not target.is_file():
            raise BackupError(f"{target} is a folder, a device or a pipe; give a file name")
        target = target.resolve()
        if re.sub("-(wal|shm)$", "", str(target)) == connection.settings_dict["NAME"]:
            raise BackupError(f"{target} is the database itself; choose another file")
        with TemporaryDirectory(dir=target.parent, prefix=".fornada-") as folder:
            copy = Path(folder) / DATABASE
            (_copy_sqlite if connection.vendor == "sqlite" else _copy_postgresql)(copy)
            pack(copy, target)


def restore(source: Path, *, overwrite: bool = False) -> Path | None:
    """Replace all data in one transaction. Returns where the data that was overwritten has been saved, if any."""
    with _failures_explained(f"cannot restore {source}"), TemporaryDirectory(dir=settings.FORNADA_HOME) as folder:
        copy = Path(folder) / DATABASE
        unpack(source, copy)
        with side_database(copy) as alias:
            # An older backup comes up to date by the same migrations as an older database.
            _refuse_later_version(alias, str(source))
            bring_up_to_date(alias)
            has_data = _has_data()
            if has_data and not overwrite:
                raise BackupError("this install already holds data; add --overwrite to replace all of it")
            migrate()
            saved = _keep_copy("before-restore") if has_data else None
            with transaction.atomic():
                replace_rows(alias, DEFAULT_DB_ALIAS)
        return saved


def migrate() -> Path | None:
    """Bring the database up to date. An existing SQLite database is backed up first, and the backup returned."""
    with _failures_explained("cannot bring the database up to date"):
        _refuse_later_version(DEFAULT_DB_ALIAS, "the database")
        if is_up_to_date():
            return None
        saved = _keep_copy("before-upgrade") if connection.vendor == "sqlite" and _is_set_up() else None
        bring_up_to_date(DEFAULT_DB_ALIAS)
        return saved


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def _is_set_up() -> bool:
    return Plant._meta.db_table in connection.introspection.table_names()


def _has_data() -> bool:
    try:
        return _is_set_up() and (User.objects.exists() or Plant.objects.exists())
    except DatabaseError as error:
        if connection.vendor != "sqlite" or isinstance(error, OperationalError):
            raise
        raise BackupError(
            f"the database here is damaged ({error}). Stop the server, move {connection.settings_dict['NAME']} "
            "and any -wal and -shm file beside it elsewhere, and restore again"
        ) from None


def _refuse_later_version(alias: str, name: str) -> None:
    loader = MigrationExecutor(connections[alias]).loader
    if unknown := sorted(set(loader.applied_migrations) - set(loader.disk_migrations)):
        raise BackupError(
            f"{name} comes from a later version of Fornada (it has {'.'.join(unknown[0])}); upgrade first"
        )


def _keep_copy(occasion: str) -> Path:
    path = settings.FORNADA_HOME / "backups" / f"{timezone.now():%Y%m%d-%H%M%S-%f}-{occasion}.zip"
    path.parent.mkdir(exist_ok=True)
    back_up(path)
    return path


def _copy_sqlite(path: Path) -> None:
    connection.ensure_connection()
    with closing(sqlite3.connect(path)) as copy:
        connection.connection.backup(copy)
        copy.execute("PRAGMA journal_mode=DELETE")


def _copy_postgresql(path: Path) -> None:
    if not is_up_to_date():
        raise BackupError("the database belongs to an earlier version: back it up with that version, or with pg_dump")
    with side_database(path) as alias:
        bring_up_to_date(alias)
        with transaction.atomic(), connection.cursor() as cursor, transaction.atomic(alias):
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            replace_rows(DEFAULT_DB_ALIAS, alias)


@contextmanager
def _failures_explained(what: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BackupError(f"{what}: {error.strerror or error}") from None
    except (DatabaseError, sqlite3.Error) as error:
        raise BackupError(f"{what}: {error}") from None
