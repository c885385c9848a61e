"""The plan file of a small foundry."""

from typing import Literal

from pydantic import Field

from solvers.core import base
from solvers.core.base import Count, Id, Record


class Heat(Record):
    """One furnace load, with its pieces by item id."""

    period: Id
    furnace: Id
    alloy: Id
    items: dict[Id, Count] = Field(default_factory=dict)


class Plan(base.Plan):
    kind: Literal["daily"] = "daily"
    unused_kg: float | None = None
    heats: list[Heat] = Field(default_factory=list)
