"""The problem file of an automated foundry."""

from collections.abc import Iterator
from typing import Literal

from solvers.core import base
from solvers.core.base import Id, Record, Size
from solvers.files.reading import duplicate_ids, unknown_id
from solvers.rolling.periods import PerPeriod, wrong_lengths


class Alloy(Record):
    id: Id
    setup_cost: Size = 0.0


class Period(Record):
    id: Id
    hours: Size
    melt_rate: Size


class Item(Record):
    id: Id
    alloys: list[Id]
    rates: dict[Id, Size]
    demand: list[Size]
    initial_stock: Size = 0.0
    earliest: Id | None = None
    holding_cost: PerPeriod = 0.0
    backlog_cost: PerPeriod | None = None
    production_cost: PerPeriod = 0.0


class Problem(base.Problem):
    sense = "min"

    kind: Literal["shift"]
    alloys: list[Alloy]
    initial_alloy: Id | None = None
    periods: list[Period]
    machines: list[Id]
    items: list[Item]

    def faults(self) -> Iterator[str]:
        for name in ("alloys", "periods", "items"):
            yield from duplicate_ids(name, (record.id for record in getattr(self, name)))
        yield from duplicate_ids("machines", self.machines, suffix="")
        if self.periods and not self.alloys:
            yield "alloys: every shift melts an alloy, so there must be at least one"
        by_period = ("demand", "holding_cost", "backlog_cost", "production_cost")
        yield from wrong_lengths("items", self.items, by_period, len(self.periods))
        known = {
            "alloy": {alloy.id for alloy in self.alloys},
            "period": {period.id for period in self.periods},
            "machine": set(self.machines),
        }
        for path, noun, value in self._references():
            yield from unknown_id(path, noun, value, known[noun])

    def _references(self) -> Iterator[tuple[str, str, str]]:
        if self.initial_alloy is not None:
            yield "initial_alloy", "alloy", self.initial_alloy
        for index, item in enumerate(self.items):
            yield from ((f"items[{index}].alloys[{place}]", "alloy", alloy) for place, alloy in enumerate(item.alloys))
            yield from ((f"items[{index}].rates", "machine", machine) for machine in item.rates)
            if item.earliest is not None:
                yield f"items[{index}].earliest", "period", item.earliest
