"""The problem file of a small foundry."""

from collections.abc import Iterator
from typing import Literal

from solvers.core import base
from solvers.core.base import Count, Id, Record, Size
from solvers.files.reading import duplicate_ids
from solvers.rolling.periods import PerPeriod, wrong_lengths


class Period(Record):
    id: Id
    hours: Size


class Furnace(Record):
    id: Id
    capacity_kg: Size
    heat_hours: Size
    heat_cost: Size = 0.0


class Item(Record):
    id: Id
    alloy: Id
    weight_kg: Size
    demand: list[Count]
    initial_stock: Count = 0
    holding_cost: PerPeriod = 0.0
    backlog_cost: PerPeriod | None = None


class Problem(base.Problem):
    sense = "min"

    kind: Literal["daily"]
    periods: list[Period]
    furnaces: list[Furnace]
    items: list[Item]

    def faults(self) -> Iterator[str]:
        for name in ("periods", "furnaces", "items"):
            yield from duplicate_ids(name, (record.id for record in getattr(self, name)))
        yield from wrong_lengths("items", self.items, ("demand", "holding_cost", "backlog_cost"), len(self.periods))
