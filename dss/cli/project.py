"""Starting Django for the commands that need the database."""

import os

from solvers.errors import BadInputError


def start_django() -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured

    os.environ["DJANGO_SETTINGS_MODULE"] = "dss.settings"
    try:
        django.setup()
    except OSError as error:
        raise BadInputError(f"FORNADA_HOME: cannot use {error.filename}: {error.strerror}") from None
    except ImproperlyConfigured as error:
        raise BadInputError(f"settings: {error}") from None


def require_database() -> None:
    """Start Django, and stop with advice unless the database is there and up to date."""
    start_django()
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        executor = MigrationExecutor(connection)
    except DatabaseError as error:
        raise BadInputError(f"the database is out of reach: {error}") from None
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise BadInputError(
            "the database is not set up for this version: run `fornada serve` or `fornada manage migrate`"
        )
