"""Sets up an empty database from today's models, in a tenth of the time that running every migration takes."""

from django.apps import apps
from django.core.management import call_command
from django.db import connections
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def bring_up_to_date(alias: str) -> None:
    if not connections[alias].introspection.table_names():
        _create_tables(alias)
    # With no migration left to run, this still adds the content types and permissions.
    call_command("migrate", database=alias, verbosity=0)


def _create_tables(alias: str) -> None:
    """In one transaction, with the record that every migration has been applied."""
    applied = MigrationRecorder.Migration
    with connections[alias].schema_editor() as editor:
        editor.create_model(applied)
        for model in apps.get_models():
            if model._meta.can_migrate(alias):
                editor.create_model(model)
        names = sorted(MigrationLoader(None).disk_migrations)
        applied.objects.using(alias).bulk_create(applied(app=app, name=name) for app, name in names)
