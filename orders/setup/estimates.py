"""Typical figures for a plant that has none yet. They are rough, and stay marked until someone changes them."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from orders.models import Estimate, Plant, PlantRecord, Stage
from orders.tables.plant_data import Table

# In US dollars: the lining and labour of a heat, the power for each kilogram, and an hour of a crew that stands by.
_HEAT, _HEAT_PER_KG, _SETUP_HOUR = 200.0, 0.35, 100.0
# What a foundry spends in a currency, very roughly, for each dollar of those. It is no exchange rate. Others count 1.
_SPENT_PER_DOLLAR = {
    "BRL": 3,
    "MXN": 12,
    "ARS": 800,
    "CLP": 600,
    "COP": 2500,
    "PEN": 2.5,
    "INR": 40,
    "CNY": 4,
    "JPY": 120,
    "KRW": 1000,
    "IDR": 8000,
    "VND": 12_000,
    "THB": 18,
    "TRY": 25,
    "ZAR": 10,
    "PLN": 3,
    "CZK": 18,
    "HUF": 250,
    "SEK": 10,
    "NOK": 10,
    "DKK": 7,
    "RON": 3,
    "CAD": 1.3,
    "AUD": 1.5,
    "NZD": 1.6,
    "GBP": 0.8,
    "TWD": 20,
}


class TypicalOperation(NamedTuple):
    code: str
    name: Any
    work: str
    minutes_per_mould: float
    minutes_per_kg: float


OPERATIONS = (
    TypicalOperation("moulding", _("Moulding"), Stage.Work.MOULDING, 20, 0.3),
    TypicalOperation("cores", _("Core making"), Stage.Work.MOULDING, 10, 0.1),
    TypicalOperation("cutting", _("Cutting"), Stage.Work.FINISHING, 5, 0.1),
    TypicalOperation("grinding", _("Grinding"), Stage.Work.FINISHING, 20, 0.25),
)


def heat_cost(capacity_kg: float, currency: str) -> float:
    return _in_currency(_HEAT + _HEAT_PER_KG * capacity_kg, currency)


def setup_cost(hours: float, currency: str) -> float:
    return _in_currency(_SETUP_HOUR * hours, currency)


def _in_currency(dollars: float, currency: str) -> float:
    return rounded(dollars * _SPENT_PER_DOLLAR.get(currency, 1))


def rounded(value: float, digits: int = 2) -> float:
    """To so many significant digits, so that an estimate does not look measured."""
    return float(f"{value:.{digits}g}")


def mark(records: list[Any], *fields: str) -> None:
    """Note that these fields of stored rows hold estimates."""
    Estimate.objects.bulk_create(
        Estimate(plant_id=row.plant_id, table=_name(type(row)), record_id=row.pk, field=name, value=getattr(row, name))
        for row in records
        for name in fields
    )


def estimated(plant: Plant, table: Table) -> set[tuple[int, str]]:
    """The key and field of each figure in the table that is still as it was estimated."""
    by_field: dict[str, set[tuple[int, float]]] = defaultdict(set)
    marks = Estimate.objects.filter(plant=plant, table=_name(table.model), field__in=table.fields)
    for name, key, value in marks.values_list("field", "record_id", "value"):
        by_field[name].add((key, value))
    rows = table.model.objects.filter(plant=plant)
    return {(key, name) for name in by_field for key, _value in by_field[name] & set(rows.values_list("pk", name))}


def has_marks(plant: Plant, tables: list[Table]) -> list[Table]:
    """The tables in which something was once estimated."""
    names = set(Estimate.objects.filter(plant=plant).values_list("table", flat=True).distinct())
    return [table for table in tables if _name(table.model) in names]


def _name(model: type[PlantRecord]) -> str:
    return str(model._meta.model_name)
