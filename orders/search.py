"""Searching text without regard to case or accents, in the same way on SQLite, on PostgreSQL and in memory."""

import re
import unicodedata
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.models import CharField, Q, Transform
from django.dispatch import receiver

ACCENTS = "[\u0300-\u036f]"


def fold(text: str) -> str:
    """The text in lower case and without accents, so that "FUNDIÇÃO" is "fundicao"."""
    return (text if text.isascii() else re.sub(ACCENTS, "", unicodedata.normalize("NFKD", text))).lower()


def mentions(word: str, *fields: str) -> Q:
    """The rows in which any of these text fields holds the word."""
    return Q(*((f"{field}__folded__contains", fold(word)) for field in fields), _connector=Q.OR)


@CharField.register_lookup
class Folded(Transform):
    """`fold` in the database."""

    lookup_name = "folded"
    function = "fornada_fold"

    def as_sqlite(self, compiler: Any, connection: BaseDatabaseWrapper, **_context: object) -> Any:
        """Only text that is not ASCII goes to Python, as each call there waits for the interpreter."""
        is_ascii = "length(%(expressions)s) = length(CAST(%(expressions)s AS BLOB))"
        template = f"CASE WHEN {is_ascii} THEN lower(%(expressions)s) ELSE %(function)s(%(expressions)s) END"
        sql, parameters = self.as_sql(compiler, connection, template=template)
        return sql, (*parameters,) * 4

    def as_postgresql(self, compiler: Any, connection: BaseDatabaseWrapper) -> Any:
        template = f"lower(regexp_replace(normalize(%(expressions)s, NFKD), '{ACCENTS}', '', 'g'))"
        return self.as_sql(compiler, connection, template=template)


@receiver(connection_created)
def _teach_sqlite(connection: BaseDatabaseWrapper, **_signal: object) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(Folded.function, 1, lambda text: text and fold(text), deterministic=True)
