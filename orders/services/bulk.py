"""Writes many rows at once in SQL, because the libraries take an import of 10,000 lines past its five seconds.

`python -m benchmarks.bulk_writes` swaps each function for the library's call; docs/benchmarks.md has the figures.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import cache, partial
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

BATCH = 500
CREATED, CHANGED = "+", "~"
_PLAIN_FIELDS = (models.IntegerField, models.FloatField, models.BooleanField, models.ForeignKey)


def insert_rows(records: Sequence[Any]) -> None:
    """Insert new rows of one model, and give each its key."""
    database, keys = connections[DEFAULT_DB_ALIAS], list[int]()
    returning = f" RETURNING {database.ops.quote_name(records[0]._meta.pk.column)}"
    with database.cursor() as cursor:
        for statement, parameters in _inserts(records):
            cursor.execute(statement + returning, parameters)
            keys += sorted(key for (key,) in cursor.fetchall())  # keys rise in the order of the rows
    for record, key in zip(records, keys, strict=True):
        record.pk, record._state.adding, record._state.db = key, False, database.alias


def insert_rows_unkeyed(records: Sequence[Any]) -> None:
    """The same, and quicker, for a caller that needs no keys."""
    database = connections[DEFAULT_DB_ALIAS]
    with database.wrap_database_errors, database.cursor() as cursor:
        if database.vendor == "postgresql":
            target, fields = _target(records[0])
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in _parameters(records, fields, adding=True):
                    copy.write_row(row)
        else:
            for statement, parameters in _inserts(records):
                cursor.execute(statement, parameters)


def update_rows(records: Sequence[Any], names: Sequence[str]) -> None:
    """Store these fields of rows of one model."""
    database, meta = connections[DEFAULT_DB_ALIAS], records[0]._meta
    quote = database.ops.quote_name
    fields = [meta.get_field(name) for name in dict.fromkeys(names)]
    assignments = ", ".join(f"{quote(field.column)} = %s" for field in fields)
    statement = f"UPDATE {quote(meta.db_table)} SET {assignments} WHERE {quote(meta.pk.column)} = %s"
    with database.cursor() as cursor:
        cursor.executemany(statement, _parameters(records, [*fields, meta.pk], adding=False))


def copy_to_history(records: Sequence[Any], kind: str, at: datetime, user_id: int | None) -> None:
    """Add the rows, as they are now stored, to their model's history."""
    database, model = connections[DEFAULT_DB_ALIAS], type(records[0])
    quote, history = database.ops.quote_name, model.history.model
    columns = ", ".join(quote(field.column) for field in history.tracked_fields)
    statement = (
        f"INSERT INTO {quote(history._meta.db_table)} ({columns}, history_type, history_date, history_user_id) "
        f"SELECT {columns}, %s, %s, %s FROM {quote(model._meta.db_table)} WHERE {quote(model._meta.pk.column)} IN "
    )
    stamp = [kind, database.ops.adapt_datetimefield_value(at), user_id]
    with database.cursor() as cursor:
        for start in range(0, len(records), BATCH):
            keys = [record.pk for record in records[start : start + BATCH]]
            cursor.execute(statement + _marks(len(keys)), stamp + keys)


def _target(record: Any) -> tuple[str, list[Any]]:
    """The table and columns that a new row fills, as SQL names them, and their fields."""
    quote, meta = connections[DEFAULT_DB_ALIAS].ops.quote_name, record._meta
    fields = [field for field in meta.concrete_fields if not field.primary_key]
    return f"{quote(meta.db_table)} ({', '.join(quote(field.column) for field in fields)})", fields


def _inserts(records: Sequence[Any]) -> Iterator[tuple[str, list[Any]]]:
    target, fields = _target(records[0])
    rows = _parameters(records, fields, adding=True)
    size = min(BATCH, connections[DEFAULT_DB_ALIAS].ops.bulk_batch_size(fields, rows))
    for start in range(0, len(rows), size):
        batch = rows[start : start + size]
        marks = ", ".join([_marks(len(fields))] * len(batch))
        yield f"INSERT INTO {target} VALUES {marks}", list(chain.from_iterable(batch))


def _marks(count: int) -> str:
    return f"({', '.join(['%s'] * count)})"


def _parameters(records: Sequence[Any], fields: Sequence[Any], *, adding: bool) -> list[tuple[Any, ...]]:
    return list(zip(*(_column(records, field, adding) for field in fields), strict=True))


def _column(records: Sequence[Any], field: Any, adding: bool) -> list[Any]:
    """One field of every row, as the database driver takes it."""
    if field.is_relation:
        for record in records:
            # A related row may have been attached before it was stored and got its key.
            if getattr(record, field.attname) is None and (related := field.get_cached_value(record, None)):
                setattr(record, field.name, related)
    if isinstance(field, _PLAIN_FIELDS):
        return list(map(attrgetter(field.attname), records))
    if isinstance(field, models.CharField):
        return [text if text is None else str(text) for text in map(attrgetter(field.attname), records)]
    prepare: Callable[[Any], Any] = partial(field.get_db_prep_save, connection=connections[DEFAULT_DB_ALIAS])
    if isinstance(field, models.DateField):
        prepare = cache(prepare)  # many rows share a date
    elif isinstance(field, models.JSONField):
        usual, prepared = field.get_default(), prepare(field.get_default())
        return [prepared if each == usual else prepare(each) for each in map(attrgetter(field.attname), records)]
    return [prepare(field.pre_save(record, adding)) for record in records]
