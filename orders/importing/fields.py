"""Checks values from a spreadsheet or from JSON against the model's own fields, without a query."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, tzinfo
from functools import cached_property
from typing import Any, Generic, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from orders.models import Alloy, Operation, Plant, PlantRecord
from orders.models.aliases import AlloyAlias
from orders.models.fields import validate_minutes
from orders.services.deleting import deleted_operations
from orders.spreadsheets.core.cells import excerpt, tidy
from orders.spreadsheets.core.words import closest, folded

RecordT = TypeVar("RecordT", bound=PlantRecord)

_NUMBER = re.compile(r"[-+]?\d{1,20}(?:\.\d{1,20})?", re.ASCII)
_MAX_SUGGESTIONS = 200


def checked(field: Any, value: Any, zone: tzinfo | None = None) -> Any:
    """The value as the field stores it, or ValidationError. A moment that states its zone gives the day in `zone`."""
    if not isinstance(value, str | int | float | date):
        raise ValidationError(_("Give one plain value."))
    if isinstance(field, models.IntegerField | models.FloatField):
        value = _number(value, whole=isinstance(field, models.IntegerField))
    elif isinstance(field, models.CharField | models.TextField):
        value = text(value)
    elif isinstance(field, models.DateField) and not isinstance(field, models.DateTimeField):
        value = _day(value, zone)
    elif isinstance(field, models.TimeField):
        value = _time(value)
    elif isinstance(field, models.DecimalField):
        value = str(value)
    return field.clean(value, None)


def text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValidationError(_("Give this as text."))
    if isinstance(value, str) and "\x00" in value:
        raise ValidationError(_("Text may not hold a null character."))
    return tidy(str(value))


def _number(value: Any, *, whole: bool) -> int | float:
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = float(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not is_number or abs(value) > 10**20 or math.isnan(value):
        raise ValidationError(_("“%(text)s” is not a number.") % {"text": excerpt(tidy(str(value)))})
    if whole and value != int(value):
        raise ValidationError(_("“%(text)s” is not a whole number.") % {"text": value})
    return int(value) if whole else float(value)


def _day(value: Any, zone: tzinfo | None) -> date:
    try:
        moment = datetime.fromisoformat(str(value).strip())
        return (moment.astimezone(zone) if zone and moment.tzinfo else moment).date()
    except (ValueError, OverflowError):
        message = _("“%(text)s” is not a date. Write it as 2027-01-31.")
        raise ValidationError(message % {"text": excerpt(tidy(str(value)))}) from None


def _time(value: Any) -> str:
    """A workbook holds a time as a fraction of a day. "6", "6h" and "6h30" are read too."""
    written = str(value).strip().lower()
    if re.fullmatch(r"0[.,]\d+", written):
        return "{:02}:{:02}".format(*divmod(round(float(written.replace(",", ".")) * 1440), 60))
    found = re.fullmatch(r"(\d{1,2})(?:h(\d\d)?)?", written)
    return f"{found[1]}:{found[2] or '00'}" if found else written


def name_of(record: PlantRecord) -> str:
    return str(getattr(record, record.NAMED_BY, record))


class NameLookup(Generic[RecordT]):
    """Finds a plant's rows of one table by code, name or alias: cf-8m finds CF8M, unless another row fits as well."""

    def __init__(self, model: type[RecordT], plant: Plant) -> None:
        self._label = model._meta.verbose_name
        self.records: list[RecordT] = list(model.objects.filter(plant=plant))
        self._exact = {tidy(name_of(record)): record for record in self.records}
        self._loose = _unambiguous((getattr(record, "name", ""), record) for record in self.records)
        if issubclass(model, Alloy):
            by_key = {record.pk: record for record in self.records}
            aliases = AlloyAlias.objects.filter(plant=plant, alloy__in=by_key).values_list("name", "alloy")
            self._loose |= {folded(name): by_key[key] for name, key in aliases if folded(name)}
        self._loose |= _unambiguous(self._exact.items())
        self._suggestions: dict[str, str | None] = {}

    def get(self, name: str) -> RecordT | None:
        return self._exact.get(name) or self._loose.get(folded(name))

    def find(self, value: Any) -> RecordT:
        name = text(value)
        if record := self.get(name):
            return record
        if name not in self._suggestions and len(self._suggestions) < _MAX_SUGGESTIONS:
            self._suggestions[name] = closest(name, self._exact)
        fields = {"table": self._label, "name": excerpt(name), "other": self._suggestions.get(name)}
        if fields["other"]:
            raise ValidationError(_("The plant has no %(table)s “%(name)s”; did you mean “%(other)s”?") % fields)
        raise ValidationError(_("The plant has no %(table)s “%(name)s”. Add it under Plant data first.") % fields)


def _unambiguous(named: Iterable[tuple[str, RecordT]]) -> dict[str, RecordT | None]:
    found: dict[str, RecordT | None] = {}
    for name, record in named:
        if key := folded(name):
            found[key] = None if key in found else record
    return found


class OperationLookup(NameLookup[Operation]):
    def __init__(self, plant: Plant) -> None:
        super().__init__(Operation, plant)
        self._plant = plant

    @cached_property
    def deleted(self) -> set[str]:
        return deleted_operations(self._plant)


def checked_minutes(minutes: Any, operations: OperationLookup) -> dict[str, float]:
    """Minutes under the operations' own codes. A line that is sent back as read may have some of a deleted one."""
    validate_minutes(minutes)
    unknown = {name for name in minutes if operations.get(str(name)) is None}
    deleted = unknown & operations.deleted if unknown else unknown
    return {name if name in deleted else operations.find(name).code: value for name, value in minutes.items()}
