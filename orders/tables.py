"""The tables of a plant's data. Their pages, spreadsheets and REST routes are all made from this list."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from orders import models
from orders.access import Ability
from orders.models import Plant, PlantRecord

EVERY_KIND = tuple(Plant.Kind.values)


@dataclass(frozen=True)
class Table:
    """`fields` are those that a user edits. `key` identifies a row within its plant, and a reference to a row of
    another table is written as that row's `NAMED_BY` field."""

    slug: str
    model: type[PlantRecord]
    fields: tuple[str, ...]
    about: Any
    key: tuple[str, ...] = ("code",)
    kinds: tuple[str, ...] = EVERY_KIND
    ability: Ability = Ability.EDIT
    # A new plant cannot be planned until this table has a row.
    needed: bool = False

    @property
    def title(self) -> str:
        return str(capfirst(self.model._meta.verbose_name_plural))

    def field(self, name: str) -> Any:
        return self.model._meta.get_field(name)

    def rows(self, plant: Plant) -> QuerySet[Any]:
        single = [name for name in self.fields if self.field(name).many_to_one or self.field(name).one_to_one]
        several = [name for name in self.fields if self.field(name).many_to_many]
        return self.model.objects.filter(plant=plant).select_related("plant", *single).prefetch_related(*several)


CASTING = ("poured_kg", "net_kg", "pieces_per_mould", "scrap_pct", "unit_price", "unit_cost", "minutes")

TABLES = [
    Table(
        "alloys",
        models.Alloy,
        ("code", "name", "price_per_kg", "cost_per_kg", "yield_pct", "colour"),
        _("The grades that the plant melts."),
        needed=True,
    ),
    Table(
        "alloy-pairs",
        models.AlloyPair,
        ("before", "after", "rule"),
        _("Which alloy may not follow which in a furnace, and which follows cheaply."),
        key=("before", "after"),
        kinds=("cycle",),
    ),
    Table(
        "reactors",
        models.Reactor,
        ("code", "name", "max_heats"),
        _("Power supplies. The furnaces on one reactor take turns, and share its heats."),
        needed=True,
        kinds=("cycle",),
    ),
    Table(
        "furnaces",
        models.Furnace,
        (
            "code",
            "name",
            "reactor",
            "capacity_kg",
            "heat_minutes",
            "heat_cost",
            "economy",
            "max_heats",
            "last_alloy",
            "alloys",
        ),
        _("Each heat melts one alloy, up to the furnace's capacity."),
        needed=True,
        kinds=("cycle",),
    ),
    Table(
        "stages",
        models.Stage,
        ("code", "name", "position", "work"),
        _("A cycle spends one period in each stage, and delivers at the end of the last."),
        kinds=("cycle",),
    ),
    Table(
        "operations",
        models.Operation,
        ("code", "name", "stage", "capacity_min", "exchange_min", "minutes_per_mould", "minutes_per_kg"),
        _("Moulding and finishing work, and the minutes that each has in a cycle."),
        kinds=("cycle",),
    ),
    Table(
        "capacities",
        models.CapacityOverride,
        ("cycle", "reactor", "furnace", "operation", "max_heats", "capacity_min", "note"),
        _("Cycles whose capacity differs from the default: a holiday, a relining, overtime."),
        key=("cycle", "reactor", "furnace", "operation"),
        kinds=("cycle",),
    ),
    Table(
        "customers",
        models.Customer,
        ("name", "priority"),
        _("An order book adds its new customers by itself."),
        key=("name",),
        ability=Ability.ORDERS,
    ),
    Table(
        "parts",
        models.Part,
        ("code", "description", "alloy", *CASTING, "stock"),
        _("Patterns, with the figures that a new order line starts from."),
        ability=Ability.ORDERS,
    ),
]


def tables_of(plant: Plant) -> list[Table]:
    return [table for table in TABLES if plant.kind in table.kinds]


def find_table(plant: Plant, slug: str) -> Table:
    for table in tables_of(plant):
        if table.slug == slug:
            return table
    raise Http404
