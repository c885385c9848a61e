"""A registered table's spreadsheet columns, worked out from its model's fields."""

import csv
import io
import json
import re
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.text import capfirst

from orders.importing.fields import name_of
from orders.spreadsheets.core.columns import Column, Specification, ValueType
from orders.tables.order_book import ORDER_BOOK
from orders.tables.plant_data import Table

MINUTES = "minutes"  # the one field that spreads over several columns

_KINDS_BY_NAME = (
    (r"price|cost|economy|margin", ValueType.MONEY),
    (r"(?<!per)_kg$", ValueType.WEIGHT),
    (r"_pct$", ValueType.PERCENT),
    (r"_min$|_minutes$", ValueType.MINUTES),
)
# Beside the field's own name and its label in each language.
_ALSO_KNOWN_AS = {
    "code": "Código, Cód.",
    "name": "Nome, Description, Descrição",
    "reactor": "Reator",
    "furnace": "Forno",
    "operation": "Operação",
    "stage": "Etapa",
    "cycle": "Ciclo",
    "capacity_kg": "Capacity, Capacidade",
    "capacity_min": "Capacity, Capacidade, Minutes, Minutos",
    "max_heats": "Heats, Corridas",
    "heat_cost": "Custo por Corrida",
    "price_per_kg": "Price/kg, Price per kg, Preço/kg, Preço por kg",
    "cost_per_kg": "Cost/kg, Cost per kg, Custo/kg, Custo por kg",
    "yield_pct": "Yield, Rendimento",
    "stock": "Estoque",
    "machine": "Máquina",
    "shift": "Turno",
    "hours": "Hours, Horas",
    "day": "Date, Data, Dia",
}
_NAMED_AS_IN_THE_BOOK = {"part", "alloy", "customer"}


def specification_of(table: Table) -> Specification:
    return Specification(tuple(_column(table, table.field(name)) for name in table.fields))


def _column(table: Table, field: Any) -> Column:
    label = capfirst(field.verbose_name)
    if field.name == MINUTES:
        return Column(MINUTES, label, ValueType.MINUTES, minimum=0, prefix="min")
    in_book = ORDER_BOOK.column_for(field.name)
    names = [", ".join(_in_each_language(field.verbose_name)), _ALSO_KNOWN_AS.get(field.name, "")]
    names += in_book.names if in_book else []
    if field.name == table.model.NAMED_BY:
        # The code of a part may be headed as an order book heads it, and that of a furnace simply "Furnace".
        model_name = table.model._meta.model_name or ""
        as_reference = ORDER_BOOK.column_for(model_name) if model_name in _NAMED_AS_IN_THE_BOOK else None
        names.insert(1, ", ".join(as_reference.names[:1]) if as_reference else "")
        names += [", ".join([*_in_each_language(table.model._meta.verbose_name), _ALSO_KNOWN_AS.get(model_name, "")])]
        names += as_reference.names[1:] if as_reference else []
    choices = {str(value): (text, ", ".join(_in_each_language(text))) for value, text in field.flatchoices}
    required = field.name in table.key and not field.blank
    return Column(field.name, label, _kind(field), required, tuple(names), choices=choices)


def _in_each_language(label: Any) -> list[str]:
    """The label without its unit, which the reader then takes from the file's header."""
    names = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            text = str(label).replace(",", " ")
        names += [text, re.sub(r"\s*\(.*\)$", "", text)]
    return list(dict.fromkeys(names))


def _kind(field: Any) -> ValueType:
    if field.flatchoices:
        return ValueType.CHOICE
    if isinstance(field, models.BooleanField):
        return ValueType.BOOLEAN
    if isinstance(field, models.IntegerField):
        return ValueType.WHOLE
    if isinstance(field, models.FloatField | models.DecimalField):
        return next((kind for pattern, kind in _KINDS_BY_NAME if re.search(pattern, field.name)), ValueType.NUMBER)
    if isinstance(field, models.DateField) and not isinstance(field, models.DateTimeField):
        return ValueType.DATE
    return ValueType.CODE if field.name == "code" or field.many_to_one or field.one_to_one else ValueType.TEXT


def cell_of(record: Any, field: Any) -> Any:
    """What an export holds for a field."""
    if field.many_to_many:
        return join_names(sorted(name_of(other) for other in getattr(record, field.name).all())) if record.pk else None
    value = getattr(record, field.name)
    if value is None:
        return None
    if field.is_relation:
        return name_of(value)
    if isinstance(field, models.JSONField):
        return json.dumps(value, ensure_ascii=False)
    return value.isoformat() if isinstance(field, models.DateTimeField | models.TimeField) else value


def join_names(names: list[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' if re.search('[,;"\n]', name) else name for name in names)


def split_names(text: str) -> list[str]:
    separator = ";" if ";" in text and '"' not in text else ","
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return [name.strip() for row in rows for name in row if name.strip()]
