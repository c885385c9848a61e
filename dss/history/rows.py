"""One stored version of a row, in words."""

from datetime import date
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Field, Model
from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from orders import formats

IGNORED_FIELDS = ("updated_at", "version", "own_figures", "has_balance", "unmatched_returns")
LONGEST_VALUE = 80


def describe_row(model: Any, row: Any) -> str:
    """The row's name and, for a change, each field that differs from the version before."""
    name = _name(model, row)
    before = model.history.filter(id=row.id, pk__lt=row.pk).order_by("-pk").first() if row.history_type == "~" else None
    changes = [
        _change(column, getattr(before, column.attname), getattr(row, column.attname))
        for column in row.tracked_fields
        if before
        and column.name not in IGNORED_FIELDS
        and getattr(before, column.attname) != getattr(row, column.attname)
    ]
    return f"{name}: {'; '.join(changes)}" if changes else name


def _name(model: type[Model], row: Any) -> str:
    try:
        return str(model(**{column.attname: getattr(row, column.attname) for column in row.tracked_fields}))
    except ObjectDoesNotExist:  # It is named after a row that has since been deleted.
        return str(capfirst(model._meta.verbose_name))


def _change(column: Field, old: object, new: object) -> str:
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in old | new if old.get(key) != new.get(key)]
        return f"{column.verbose_name} ({', '.join(keys)})"
    label = formats.field_heading(column.name, column.verbose_name)
    values = {"field": label, "old": _text(column, old), "new": _text(column, new)}
    return _("%(field)s from %(old)s to %(new)s") % values


def _text(column: Any, value: object) -> str:
    if value is None or value == "":
        return formats.MISSING
    if column.is_relation:
        past = getattr(column.related_model, "history", None)
        related = past and past.filter(id=value).order_by("-pk").first()
        return _name(column.related_model, related) if related else formats.MISSING
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, int | float):
        return formats.field_number(column.name, value)
    return Truncator(str(dict(column.flatchoices).get(value, value) if column.choices else value)).chars(LONGEST_VALUE)
