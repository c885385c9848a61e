"""Makes many unsaved rows of one model, because its constructor takes a third of the time of a large import."""

from copy import copy
from typing import Any, Generic, TypeVar

from django.db.models.base import ModelState

from orders.models import PlantRecord

RecordT = TypeVar("RecordT", bound=PlantRecord)


class RowFactory(Generic[RecordT]):
    """Each row starts as a copy of one that has the defaults and the `common` values."""

    def __init__(self, model: type[RecordT], **common: Any) -> None:
        self._model, self._first = model, model(**common)
        self._links = {field.name: field.attname for field in model._meta.concrete_fields if field.is_relation}
        self._mutable = {name: value for name, value in vars(self._first).items() if isinstance(value, dict | list)}

    def make(self, values: dict[str, Any]) -> RecordT:
        """The same as the constructor gives, for values that are named by their fields."""
        record, state = self._model.__new__(self._model), ModelState()
        state.db, state.fields_cache = self._first._state.db, dict(self._first._state.fields_cache)
        own = vars(record)
        own.update(vars(self._first), _state=state)
        own.update(values)
        for name in self._mutable.keys() - values.keys():
            own[name] = copy(self._mutable[name])
        for name in self._links.keys() & values.keys():
            related = state.fields_cache[name] = own.pop(name)
            own[self._links[name]] = related and related.pk
        return record
