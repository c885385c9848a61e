"""Many rows at once. The ORM's bulk update and the history library's copies are too slow for an import."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

BATCH = 500
CREATED, CHANGED = "+", "~"


def update_rows(records: Sequence[Any], names: Sequence[str]) -> None:
    """Store these fields of rows of one model."""
    database, meta = connections[DEFAULT_DB_ALIAS], records[0]._meta
    quote = database.ops.quote_name
    fields = [meta.get_field(name) for name in dict.fromkeys(names)]
    for record in records:
        # Picks up the keys of related rows that were stored after they were attached.
        record._prepare_related_fields_for_save("update", fields)
    assignments = ", ".join(f"{quote(field.column)} = %s" for field in fields)
    values = [
        [*(field.get_db_prep_save(getattr(record, field.attname), database) for field in fields), record.pk]
        for record in records
    ]
    with database.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(meta.db_table)} SET {assignments} WHERE {quote(meta.pk.column)} = %s", values
        )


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
            cursor.execute(f"{statement}({', '.join(['%s'] * len(keys))})", stamp + keys)
