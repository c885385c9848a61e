"""Editing one row of a plant's data, from a page or by REST."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import Alloy, AlloyPair, Operation, Plant, PlantRecord
from orders.services.deleting import deleted_operations
from orders.services.writing import changing


def save_row(
    plant: Plant, user: User | None, model: type[PlantRecord], pk: int | None, values: Mapping[str, Any]
) -> PlantRecord:
    """Create a row, or set only these fields of a stored one, so that another writer's fields survive."""
    with changing(plant, user) as change:
        record = model(plant=plant) if pk is None else _stored(plant, model, pk)
        if pk is not None and "code" in values and values["code"] != str(record):
            raise InvalidDataError(Fault(_("A code cannot change, because plans and scenarios refer to it."), "code"))
        several = {name: value for name, value in values.items() if model._meta.get_field(name).many_to_many}
        for name in values.keys() - several.keys():
            setattr(record, name, values[name])
        if isinstance(values.get("minutes"), dict):
            _require_operations(plant, values["minutes"])
        change.save(record)
        for name, others in several.items():
            getattr(record, name).set(others)
        return record


def delete_row(plant: Plant, user: User | None, model: type[PlantRecord], pk: int) -> None:
    with changing(plant, user) as change:
        change.delete(_stored(plant, model, pk))


def save_settings(plant: Plant, user: User | None, values: Mapping[str, Any]) -> None:
    with changing(plant, user) as change:
        for name, value in values.items():
            setattr(plant, name, value)
        change.save(plant)


def set_pair(plant: Plant, user: User | None, before: Alloy, after: Alloy, rule: str) -> None:
    """An empty rule makes the pair simply allowed."""
    with changing(plant, user) as change:
        pair = AlloyPair.objects.filter(plant=plant, before=before, after=after).first()
        if rule:
            pair = pair or AlloyPair(plant=plant, before=before, after=after)
            pair.rule = rule
            change.save(pair)
        elif pair is not None:
            change.delete(pair)


def _stored(plant: Plant, model: type[PlantRecord], pk: int) -> PlantRecord:
    record = model.objects.filter(plant=plant, pk=pk).first()
    if record is None:
        raise ConflictError(_("Someone has deleted this row in the meantime."))
    return record


def _require_operations(plant: Plant, minutes: Mapping[str, Any]) -> None:
    known = set(Operation.objects.filter(plant=plant).values_list("code", flat=True))
    known |= deleted_operations(plant)
    if unknown := sorted(minutes.keys() - known):
        raise InvalidDataError(Fault(_('There is no operation "%(code)s".') % {"code": unknown[0]}, "minutes"))
