"""The plan file of a cycle."""

from typing import Literal

from pydantic import Field

from solvers.core import base
from solvers.core.base import Count, Id, Record


class Heat(Record):
    """One furnace load, with its pieces by item id. With no pieces it is a wash heat."""

    furnace: Id
    alloy: Id
    items: dict[Id, Count] = Field(default_factory=dict)

    def pours_the_same_as(self, other: "Heat") -> bool:
        names = self.items.keys() | other.items.keys()
        return self.alloy == other.alloy and all(self.items.get(name, 0) == other.items.get(name, 0) for name in names)


class Plan(base.Plan):
    kind: Literal["cycle"] = "cycle"
    heats: list[Heat] = Field(default_factory=list)
