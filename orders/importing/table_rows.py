"""Upserts the rows of any registered table, all or none.

A column that the file lacks leaves stored values alone. An empty cell empties a field that may be empty, so that an
export can be edited and brought back; any other field keeps its value, or for a new row takes its default.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, models
from django.utils.translation import gettext as _

from orders.errors import Fault, InvalidDataError
from orders.importing import cautions
from orders.importing.fields import NameLookup, OperationLookup, checked, checked_minutes
from orders.importing.outcome import Difference, ImportResult, Preview, RowChange, assign
from orders.importing.table_columns import MINUTES, split_names
from orders.models import Part, Plant
from orders.services.writing import Change, changing_if_needed
from orders.spreadsheets.core.cells import tidy
from orders.tables.plant_data import Table

Rows = Sequence[Mapping[str, Any]]


def preview(plant: Plant, table: Table, rows: Rows, row_numbers: Sequence[int], columns: Collection[str]) -> Preview:
    """`columns` are those that the file has: fields, and `min:<operation>`.

    With no `columns`, each row sets only the fields that it has, and None empties one.
    """
    comparison = _Comparison(plant, table, columns)
    for number, row in zip(row_numbers, rows, strict=True):
        comparison.add(number, row)
    if comparison.faults:
        raise InvalidDataError(*comparison.faults)
    planned = comparison.preview
    if table.model is Part:
        planned.warnings += cautions.lighter_than_net(planned.created + planned.updated)
    return planned


def apply(
    plant: Plant,
    table: Table,
    rows: Rows,
    row_numbers: Sequence[int],
    columns: Collection[str],
    user: User | None,
    fingerprint: str | None = None,
) -> ImportResult:
    try:
        with changing_if_needed(plant, user) as (change, written):
            planned = preview(plant, table, rows, row_numbers, columns)
            planned.require(fingerprint)
            _store(change, table, planned)
            written += planned.created + planned.updated
    except IntegrityError:
        raise InvalidDataError(Fault(_("Two rows share a value that must be unique. Nothing was imported."))) from None
    return planned.result()


def _completes_on_save(table: Table) -> bool:
    """True if the model completes a row as it saves it, as an alloy picks a colour. An empty cell is then ignored."""
    return table.model.save is not models.Model.save


def _store(change: Change, table: Table, planned: Preview) -> None:
    rows = planned.updated + planned.created
    if _completes_on_save(table):
        for row in rows:
            change.save(row.record)
    else:
        fields = {difference.field for row in planned.updated for difference in row.differences}
        stored_here = sorted(name for name in fields if not table.field(name).many_to_many)
        change.update_all([row.record for row in planned.updated], stored_here)
        change.create_all([row.record for row in planned.created])
    for _number, record, differences in rows:
        for name, _before, after in differences:
            if table.field(name).many_to_many:
                getattr(record, name).set(after)


class _Comparison:
    def __init__(self, plant: Plant, table: Table, columns: Collection[str]) -> None:
        self.plant, self.table = plant, table
        self.preview = Preview()
        self.faults: list[Fault] = []
        self.columns = columns
        self.fields = [table.field(name) for name in table.fields if name in columns or not columns]
        self.timed = [column.partition(":")[2] for column in columns if ":" in column]
        self.operations = OperationLookup(plant)
        self.lookups = {field: NameLookup(field.related_model, plant) for field in self.fields if field.is_relation}
        self.stored = {self._key(record): record for record in table.rows(plant)}
        self.completes_on_save = _completes_on_save(table)
        self.first_seen: dict[tuple[Any, ...], int] = {}
        # Ranges are checked field by field, and the key by lookup. Only other constraints cost a query for each row.
        self.constraints = [
            constraint
            for constraint in table.model._meta.constraints
            if not constraint.name.endswith("_range") and not _is_within_key(constraint, table)
        ]

    def _key(self, record: Any) -> tuple[Any, ...]:
        values = (getattr(record, self.table.field(name).attname) for name in self.table.key)
        return tuple(tidy(value) if isinstance(value, str) else value for value in values)

    def add(self, number: int, row: Mapping[str, Any]) -> None:
        before = len(self.faults)
        values = self._values(number, row)
        if len(self.faults) > before:
            return
        new = self.table.model(plant=self.plant, **{name: values[name] for name in self.table.key if name in values})
        first = self.first_seen.setdefault(self._key(new), number)
        if first != number:
            message = _("The same record appears twice, in rows %(first)d and %(second)d.")
            self.faults.append(Fault(message % {"first": first, "second": number}, None, number))
            return
        record = self.stored.get(self._key(new), new)
        try:
            differences = self._assign(record, values, row)
            if record is new or differences:
                self._validate(record)
        except ValidationError as error:
            self.faults += InvalidDataError.from_validation(error, number).faults
            return
        group = (
            self.preview.created if record is new else self.preview.updated if differences else self.preview.unchanged
        )
        group.append(RowChange(number, record, tuple(differences)))

    def _values(self, number: int, row: Mapping[str, Any]) -> dict[str, Any]:
        values = {}
        for field in self.fields if self.columns else self._fields_of(row):
            try:
                if row.get(field.name) is not None:
                    values[field.name] = self._value(field, row[field.name])
                elif field.blank and (field.name in self.table.key or not self.completes_on_save):
                    values[field.name] = [] if field.many_to_many else None if field.null else field.get_default()
            except ValidationError as error:
                self.faults.append(Fault(error.messages[0], field.name, number))
        return values

    def _fields_of(self, row: Mapping[str, Any]) -> list[Any]:
        return [field for field in self.fields if field.name in row or field.name in self.table.key]

    def _value(self, field: Any, value: Any) -> Any:
        if field.name == MINUTES and not isinstance(value, str):
            return checked_minutes(value, self.operations)
        if field.many_to_many:
            return [self.lookups[field].find(name) for name in split_names(value)]
        if field.is_relation:
            return self.lookups[field].find(value)
        if isinstance(field, models.JSONField):
            try:
                return field.clean(json.loads(value), None)
            except (ValueError, RecursionError):
                raise ValidationError(_("This is not valid JSON.")) from None
        return checked(field, value, ZoneInfo(self.plant.time_zone))

    def _assign(self, record: Any, values: dict[str, Any], row: Mapping[str, Any]) -> list[Difference]:
        if self.timed:
            try:
                emptied = checked_minutes(dict.fromkeys(self.timed, 0), self.operations)
                kept = {code: value for code, value in record.minutes.items() if code not in emptied}
                values[MINUTES] = kept | checked_minutes(row.get(MINUTES, {}), self.operations)
            except ValidationError as error:
                raise ValidationError({MINUTES: error.messages}) from None
        links = {
            field.name: values.pop(field.name) for field in self.fields if field.many_to_many and field.name in values
        }
        differences = assign(record, values)
        for name, after in links.items():
            before = list(getattr(record, name).all()) if record.pk else []
            if set(before) != set(after):
                differences.append(Difference(name, before, after))
        return differences

    def _validate(self, record: Any) -> None:
        needed = (
            field for field in map(self.table.field, self.table.fields) if not (field.blank or field.many_to_many)
        )
        if lacking := [field.name for field in needed if getattr(record, field.attname) in (None, "")]:
            raise ValidationError(dict.fromkeys(lacking, _("A new row needs this.")))
        record.clean()
        for constraint in self.constraints:
            constraint.validate(type(record), record)


def _is_within_key(constraint: Any, table: Table) -> bool:
    return isinstance(constraint, models.UniqueConstraint) and set(constraint.fields) == {"plant", *table.key}
