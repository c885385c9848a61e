"""The plan file of a cycle."""

from typing import Literal

from pydantic import Field

from solvers import base
from solvers.base import Count, Id, Record


class Heat(Record):
    """One furnace load, with its pieces by item id. With no pieces it is a wash heat."""

    furnace: Id
    alloy: Id
    items: dict[Id, Count] = Field(default_factory=dict)


class Plan(base.Plan):
    kind: Literal["cycle"] = "cycle"
    heats: list[Heat] = Field(default_factory=list)
