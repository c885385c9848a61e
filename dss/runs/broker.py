"""Upkeep of the SQLite file that is the broker where there is no Redis. It holds nothing that cannot be lost."""

import logging
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from django.conf import settings
from kombu.transport.sqlalchemy.models import metadata
from sqlalchemy import create_engine
from sqlalchemy.exc import SQLAlchemyError

logger = logging.getLogger(__name__)


def forget_delivered() -> None:
    """The SQLite transport only marks a message as delivered. Before the first one, it has no table."""
    if not settings.REDIS_URL:
        with closing(sqlite3.connect(settings.BROKER_FILE)) as broker, suppress(sqlite3.DatabaseError), broker:
            broker.execute("DELETE FROM kombu_message WHERE NOT visible")


def repair() -> None:
    """Empty the file if it is damaged, and give it its tables if it lacks them.

    The file is emptied and not replaced, because other processes keep it open.
    """
    if settings.REDIS_URL:
        return
    file = Path(settings.BROKER_FILE)
    try:
        if (tables := _tables(file)) is None:
            logger.warning("The broker's file %s is damaged, and is made anew", file)
            file.with_name(f"{file.name}-journal").unlink(missing_ok=True)
            os.truncate(file, 0)
        if not (tables or set()) >= metadata.tables.keys():
            engine = create_engine(f"sqlite:///{file}")
            metadata.create_all(engine)
            engine.dispose()
    except (OSError, sqlite3.OperationalError, SQLAlchemyError) as error:
        logger.warning("The broker's file could not be checked: %s", error)


def _tables(file: Path) -> set[str] | None:
    """None if the file is damaged."""
    try:
        with closing(sqlite3.connect(file)) as broker:
            if broker.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
                return None
            return {name for (name,) in broker.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_CANTOPEN")):
            raise
        return None
