"""The problem file of a die-casting plant."""

from collections.abc import Iterator
from typing import Literal

from solvers.core import base
from solvers.core.base import Count, Id, Record, Size
from solvers.files.reading import duplicate_ids, unknown_id
from solvers.rolling.periods import PerPeriod, SignedPerPeriod, wrong_lengths


class Period(Record):
    id: Id
    crew_hours: Size | None = None


class Machine(Record):
    id: Id
    hours: PerPeriod
    mounted: Id | None = None


class Route(Record):
    """How one part runs on one machine. After a setup, the first `ramp_hours` yield only `ramp_pieces`."""

    hours_per_piece: Size
    setup_hours: Size
    setup_cost: Size
    ramp_hours: Size = 0.0
    ramp_pieces: Size = 0.0


class Part(Record):
    id: Id
    tools: Count = 1
    initial_stock: Count = 0
    demand_min: list[Count]
    demand_max: list[Count] | None = None
    margin: SignedPerPeriod = 0.0
    holding_cost: PerPeriod = 0.0
    machines: dict[Id, Route]


class Problem(base.Problem):
    sense = "max"

    kind: Literal["diecast"]
    carry_over: bool = True
    periods: list[Period]
    machines: list[Machine]
    parts: list[Part]

    def faults(self) -> Iterator[str]:
        for name in ("periods", "machines", "parts"):
            yield from duplicate_ids(name, (record.id for record in getattr(self, name)))
        periods = len(self.periods)
        yield from wrong_lengths("machines", self.machines, ["hours"], periods)
        yield from wrong_lengths("parts", self.parts, ["demand_min", "demand_max", "margin", "holding_cost"], periods)
        parts, machines = {part.id for part in self.parts}, {machine.id for machine in self.machines}
        for index, machine in enumerate(self.machines):
            if machine.mounted is not None:
                yield from unknown_id(f"machines[{index}].mounted", "part", machine.mounted, parts)
        for index, part in enumerate(self.parts):
            for name in part.machines:
                yield from unknown_id(f"parts[{index}].machines", "machine", name, machines)
            for period, (least, most) in enumerate(zip(part.demand_min, part.demand_max or [], strict=False)):
                if most < least:
                    yield f"parts[{index}].demand_max[{period}]: {most} is less than the demand_min of {least}"
