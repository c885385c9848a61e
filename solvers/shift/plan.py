"""The plan file of an automated foundry."""

from typing import Literal

from pydantic import Field

from solvers.core import base
from solvers.core.base import Id, Number, Record


class Lot(Record):
    machine: Id
    item: Id
    quantity: Number


class Shift(Record):
    period: Id
    alloy: Id
    lots: list[Lot] = Field(default_factory=list)


class Plan(base.Plan):
    kind: Literal["shift"] = "shift"
    busiest_machine_hours: float | None = None
    shifts: list[Shift] = Field(default_factory=list)
