"""The plan file of a die-casting plant."""

from typing import Literal

from pydantic import Field

from solvers.core import base
from solvers.core.base import Count, Id, Record


class Run(Record):
    """A part's time on a machine in one period. With no pieces it mounts the tool early, or keeps it mounted."""

    machine: Id
    period: Id
    part: Id
    quantity: Count


class Plan(base.Plan):
    kind: Literal["diecast"] = "diecast"
    runs: list[Run] = Field(default_factory=list)
    deliveries: dict[Id, list[Count]] = Field(default_factory=dict)
