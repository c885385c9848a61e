"""Copying every row between two databases of the same schema, each SQLite or PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from django.apps import apps
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, OperationalError, connections, transaction
from django.db.models import Model

from orders.models import Plant

# Few at a time, because one run's input can be megabytes.
BATCH = 200
# Less than the second after which PostgreSQL looks for a deadlock, and ends one of its two transactions.
LOCK_WAIT_MS = 400
LOCK_TRIES = 100


@contextmanager
def side_database(path: Path) -> Iterator[str]:
    """The alias of a SQLite file, for as long as the block lasts. A restore into PostgreSQL has two open at once."""
    alias = f"side {path}"
    sqlite = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(path),
        "OPTIONS": {"init_command": "PRAGMA synchronous=OFF"},
    }
    connections.settings[alias] = connections.configure_settings({DEFAULT_DB_ALIAS: sqlite})[DEFAULT_DB_ALIAS]
    try:
        yield alias
    finally:
        connections[alias].close()
        del connections[alias], connections.settings[alias]


def replace_rows(source: str, target: str) -> None:
    """Call it inside a transaction on `target`: foreign keys are then checked at its end, in whatever order."""
    models = apps.get_models(include_auto_created=True)
    connection, tables = connections[target], [model._meta.db_table for model in models]
    if connection.vendor == "postgresql":
        _lock_all(target, tables)
    with connection.cursor() as cursor:
        for statement in connection.ops.sql_flush(no_style(), tables):
            cursor.execute(statement)
        for model in models:
            _copy(model, source, target)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _lock_all(alias: str, tables: list[str]) -> None:
    """Wait for the writers of plant data to finish. If the other tables are not then free soon, give way and retry."""
    connection = connections[alias]
    for tries_left in reversed(range(LOCK_TRIES)):
        try:
            with transaction.atomic(alias), connection.cursor() as cursor:
                cursor.execute(f"LOCK TABLE {Plant._meta.db_table} IN EXCLUSIVE MODE")
                cursor.execute(f"SET LOCAL statement_timeout = {LOCK_WAIT_MS}")
                cursor.execute(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, tables))}")
                cursor.execute("SET LOCAL statement_timeout = DEFAULT")
                return
        except OperationalError:
            if not tries_left:
                raise


def _copy(model: type[Model], source: str, target: str) -> None:
    """Copies with plain inserts, since saving through the models would stamp some rows with the present time."""
    connection, fields = connections[target], model._meta.concrete_fields
    table, *columns = map(connection.ops.quote_name, [model._meta.db_table, *(str(field.column) for field in fields)])
    insert = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
    rows = (
        model._base_manager.using(source)
        .order_by("pk")
        .values_list(*(field.attname for field in fields))
        .iterator(BATCH)
    )
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH)):
            prepared = [
                [f.get_db_prep_save(value, connection) for f, value in zip(fields, row, strict=True)] for row in batch
            ]
            cursor.executemany(insert, prepared)
