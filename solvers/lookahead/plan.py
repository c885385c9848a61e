"""The plan file of a look-ahead."""

from typing import Literal

from pydantic import Field

from solvers.core import base
from solvers.core.base import Count, Id, Record
from solvers.cycle.plan import Heat


class CycleHeats(Record):
    id: Id
    heats: list[Heat] = Field(default_factory=list)


class Plan(base.Plan):
    """A cycle that is not listed has no heats. `fewest_late` is proved: no plan has fewer `late_items`."""

    kind: Literal["lookahead"] = "lookahead"
    cycles: list[CycleHeats] = Field(default_factory=list)
    late_items: Count | None = None
    fewest_late: Count | None = None

    def heats_of(self, cycle_id: str) -> list[Heat]:
        return next((cycle.heats for cycle in self.cycles if cycle.id == cycle_id), [])
