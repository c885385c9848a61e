"""Starting Django for the commands that need the database."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.core.errors import BadInputError


def start_django() -> None:
    import django
    from django.core.exceptions import ImproperlyConfigured

    os.environ["DJANGO_SETTINGS_MODULE"] = "dss.settings"
    try:
        django.setup()
    except OSError as error:
        raise BadInputError(f"FORNADA_HOME: cannot use {error.filename}: {error.strerror}") from None
    except (ImproperlyConfigured, ValueError, KeyError) as error:
        raise BadInputError(f"a setting in the environment is wrong: {error}") from None


@contextmanager
def database() -> Iterator[None]:
    """Start Django. What goes wrong with the database or a backup inside the block ends as a message."""
    start_django()
    from django.db import DatabaseError

    from dss.ops.backups.archive import BackupError

    try:
        yield
    except BackupError as error:
        raise BadInputError(str(error)) from None
    except DatabaseError as error:
        raise BadInputError(f"the database is out of reach or damaged: {error}") from None


def require_database() -> None:
    with database():
        from dss.ops.backups.services import is_up_to_date

        if not is_up_to_date():
            raise BadInputError("the database is not up to date: run `fornada serve` or `fornada manage migrate`")
