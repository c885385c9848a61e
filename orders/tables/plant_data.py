"""The tables of a plant's data. Their pages, spreadsheets and REST routes are all made from this list."""

from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from orders import models
from orders.access import Ability
from orders.models import Plant, PlantRecord
from orders.models.book import CASTING_FIGURES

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
    # The kinds that have it, but can do without it.
    optional_in: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return str(capfirst(self.model._meta.verbose_name_plural))

    def field(self, name: str) -> Any:
        return self.model._meta.get_field(name)

    def rows(self, plant: Plant) -> QuerySet[Any]:
        single = [name for name in self.fields if self.field(name).many_to_one or self.field(name).one_to_one]
        several = [name for name in self.fields if self.field(name).many_to_many]
        return self.model.objects.filter(plant=plant).select_related("plant", *single).prefetch_related(*several)


# In an order in which they can be filled: each refers only to those above it.
TABLES = [
    Table(
        "alloys",
        models.Alloy,
        ("code", "name", "price_per_kg", "cost_per_kg", "yield_pct", "colour", "family"),
        _("The grades that the plant melts."),
        needed=True,
    ),
    Table(
        "alloy-aliases",
        models.AlloyAlias,
        ("name", "alloy"),
        _("Other names that order books use for the alloys."),
        key=("name",),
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
        ("code", "name", "max_heats", "heats_per_day"),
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
            "min_kg",
            "reserve_kg",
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
        "day-furnaces",
        models.Furnace,
        ("code", "name", "capacity_kg", "heat_minutes", "heat_cost"),
        _("They take turns. Each heat melts one alloy, up to the furnace's capacity."),
        needed=True,
        kinds=("daily",),
    ),
    Table(
        "melt-shop",
        models.MeltShop,
        ("code", "melt_kg_per_hour", "last_alloy"),
        _("The plant's one furnace. It melts one alloy in each shift."),
        needed=True,
        kinds=("shift",),
    ),
    Table(
        "alloy-setups",
        models.AlloySetup,
        ("alloy", "setup_cost", "stands_in_for"),
        _("What it costs to change to an alloy, and which others it may replace."),
        key=("alloy",),
        kinds=("shift",),
    ),
    Table(
        "moulding-machines",
        models.MouldingMachine,
        ("code", "name", "moulds_per_hour"),
        _("They work side by side, on the shift's alloy."),
        needed=True,
        kinds=("shift",),
    ),
    Table(
        "shifts",
        models.Shift,
        ("code", "position", "hours", "starts_at", "first_weekday", "last_weekday"),
        _("The hours in which the plant melts, in a usual week."),
        needed=True,
        optional_in=("cycle", "diecast"),
    ),
    Table(
        "special-days",
        models.SpecialDay,
        ("day", "shift", "hours", "note"),
        _("Days whose hours differ from the usual: a holiday, a relining, overtime."),
        key=("day", "shift"),
    ),
    Table(
        "flasks",
        models.Flask,
        ("code", "moulds_per_cycle"),
        _("Sizes of flask, and how many moulds each serves in a cycle."),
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
        ("code", "description", "alloy", *CASTING_FIGURES, "flask", "moulds_per_cycle", "stock"),
        _("Patterns. An open order line follows its part, except in the figures that it has of its own."),
        ability=Ability.ORDERS,
    ),
    Table(
        "moulding-rates",
        models.MouldingRate,
        ("part", "machine", "moulds_per_hour"),
        _("A part that is listed here runs only on the machines listed for it."),
        key=("part", "machine"),
        kinds=("shift",),
    ),
    Table(
        "casting-machines",
        models.CastingMachine,
        ("code", "name", "hours", "mounted"),
        _("Each runs one tool at a time. A tool that stays on into the next cycle needs no setup."),
        needed=True,
        kinds=("diecast",),
    ),
    Table(
        "machine-hours",
        models.MachineHours,
        ("cycle", "machine", "hours", "note"),
        _("Cycles in which a machine's time differs from the usual: a holiday, maintenance, overtime."),
        key=("cycle", "machine"),
        kinds=("diecast",),
    ),
    Table(
        "setup-crews",
        models.SetupCrew,
        ("code", "hours"),
        _("They share the setups of all machines. With no crew here, only the machines' time limits setups."),
        kinds=("diecast",),
    ),
    Table(
        "routes",
        models.Route,
        ("part", "machine", "shots_per_hour", "setup_hours", "setup_cost", "ramp_hours", "ramp_shots"),
        _("The machines that each part's tool fits, with its speed and setup on each."),
        key=("part", "machine"),
        needed=True,
        kinds=("diecast",),
    ),
    Table(
        "tool-counts",
        models.ToolSet,
        ("part", "tools"),
        _("On how many machines a part can run in one cycle. A part that is not listed has one tool."),
        key=("part",),
        kinds=("diecast",),
    ),
    Table(
        "part-costs",
        models.PartCost,
        ("part", "holding_cost", "late_cost", "firm"),
        _("Parts whose stock or lateness costs differ from the plant's, and those that may never be late."),
        key=("part",),
        kinds=("daily", "shift"),
    ),
    Table(
        "stock-costs",
        models.PartCost,
        ("part", "holding_cost"),
        _("Parts whose stock cost differs from the plant's."),
        key=("part",),
        kinds=("diecast",),
    ),
    Table(
        "other-stock",
        models.OtherStock,
        ("part", "alloy", "stock"),
        _("Stock of parts in an alloy other than their own."),
        key=("part", "alloy"),
        ability=Ability.ORDERS,
    ),
]


def tables_of(plant: Plant) -> list[Table]:
    own = (table for table in TABLES if plant.kind in table.kinds)
    return [replace(table, needed=False) if plant.kind in table.optional_in else table for table in own]


def find_table(plant: Plant, slug: str) -> Table:
    for table in tables_of(plant):
        if table.slug == slug:
            return table
    raise Http404
