"""Reads thousands of rows as one text, which the database puts together.

Python's SQLite driver gives up the interpreter at every row, so beside a busy thread a long result takes seconds. A
row's text is also a cheap key under which to keep what was made of it.
"""

from collections.abc import Callable, Sequence
from typing import Any

from django.db import connection
from django.db.models import Aggregate, F, Field, FloatField, Func, JSONField, Model, QuerySet, TextField, Value
from django.db.models.functions import Cast
from pydantic_core import from_json


class PackedRows:
    """`columns` are named as for `values`. They may hold text, numbers, booleans, dates and JSON."""

    def __init__(self, model: type[Model], columns: Sequence[str]) -> None:
        self.fields = {column: _field(model, column) for column in columns}
        self._readers = [_reader(field) for field in self.fields.values()]

    def read(self, rows: QuerySet[Any]) -> dict[int, str]:
        """Each row's text by its primary key, in the order of those."""
        is_sqlite = connection.vendor == "sqlite"
        array, join = ("json_array", "group_concat") if is_sqlite else ("json_build_array", "string_agg")
        cells = [_cell(column, field, is_sqlite) for column, field in self.fields.items()]
        row = Cast(Func(F("pk"), *cells, function=array, output_field=JSONField()), TextField())
        joined = rows.aggregate(text=Aggregate(row, Value("\n"), function=join, output_field=TextField()))["text"]
        by_key = {int(text[1 : text.index(",")]): text for text in joined.split("\n")} if joined else {}
        return {key: by_key[key] for key in sorted(by_key)}

    def unpack(self, text: str) -> dict[str, Any]:
        """The row as `values` would give it."""
        cells = zip(self.fields, self._readers, from_json(text)[1:], strict=True)
        return {column: None if cell is None else read(cell) for column, read, cell in cells}


def _field(model: Any, column: str) -> Field:
    *relations, name = column.split("__")
    for relation in relations:
        model = model._meta.get_field(relation).related_model
    return model._meta.get_field(name)


def _cell(column: str, field: Field, is_sqlite: bool) -> F | Func:
    if isinstance(field, JSONField):
        return Cast(column, TextField())
    if is_sqlite and isinstance(field, FloatField):  # In JSON, SQLite would round it to 15 digits.
        return Func(column, template="nullif(quote(%(expressions)s), 'NULL')", output_field=TextField())
    return F(column)


def _reader(field: Field) -> Callable[[Any], Any]:
    return from_json if isinstance(field, JSONField) else field.to_python
