"""The problem file of a cycle."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from solvers.core import base
from solvers.core.base import Count, Id, Number, Record, Size
from solvers.cycle.plan import Heat
from solvers.files.reading import duplicate_ids, unknown_id

# The solvers keep tables of alloy by alloy by furnace. Each pattern and flask may be an operation.
MOST_ALLOYS, MOST_FURNACES, MOST_OPERATIONS = 500, 100, 20_000

Pair = Annotated[list[Id], Field(min_length=2, max_length=2)]


class Reactor(Record):
    id: Id
    max_heats: Count


class Furnace(Record):
    id: Id
    reactor: Id
    capacity_kg: Size
    heat_cost: Size = 0.0
    economy: Size = 0.0
    last_alloy: Id | None = None
    max_heats: Count | None = None
    heat_minutes: Size = 60.0
    alloys: list[Id] | None = None


class Operation(Record):
    id: Id
    stage: Id
    capacity_min: Size
    exchange_min: Size = 0.0

    @property
    def limit_min(self) -> float:
        """The most minutes that it may work: its own, and those that it may borrow within its stage."""
        return self.capacity_min + self.exchange_min


@dataclass(frozen=True)
class MinuteLimit:
    """The minutes that one operation may work, or that a stage's operations that exchange time may work together."""

    name: str  # the operation's id, or the stage
    operations: tuple[str, ...]
    minutes: float
    is_stage: bool


class Item(Record):
    id: Id
    alloy: Id
    weight_kg: Size
    value: Number
    minutes: dict[Id, Size] = Field(default_factory=dict)
    quantity: Count = 1
    all_or_none: bool = False
    pin: Literal["in", "out"] | None = None
    split_cost: Size = 0.0
    partial_cost: Size = 0.0

    @model_serializer(mode="wrap")
    def _without_absent_costs(self, dump: SerializerFunctionWrapHandler) -> dict[str, object]:
        """Leave out costs of zero, so that a reader that does not know these two fields can still read the file."""
        fields: dict[str, object] = dump(self)
        for name in ("split_cost", "partial_cost"):
            if not fields.get(name):
                fields.pop(name, None)
        return fields


class Problem(base.Problem):
    sense = "max"

    kind: Literal["cycle"]
    alloys: list[Id] = Field(max_length=MOST_ALLOYS)
    forbidden: list[Pair] = Field(default_factory=list)
    economic: list[Pair] = Field(default_factory=list)
    reactors: list[Reactor]
    furnaces: list[Furnace] = Field(max_length=MOST_FURNACES)
    operations: list[Operation] = Field(default_factory=list, max_length=MOST_OPERATIONS)
    items: list[Item]
    locked: list[Heat] = Field(default_factory=list)

    def minute_limits(self) -> list[MinuteLimit]:
        """Each operation's limit, in the order of `operations`, and then each stage's shared time."""
        stages: dict[str, list[Operation]] = {}
        for operation in self.operations:
            if operation.exchange_min > 0:
                stages.setdefault(operation.stage, []).append(operation)
        return [MinuteLimit(each.id, (each.id,), each.limit_min, False) for each in self.operations] + [
            MinuteLimit(stage, tuple(each.id for each in members), sum(each.capacity_min for each in members), True)
            for stage, members in stages.items()
        ]

    def locks_of(self, heats: Iterable[Heat]) -> list[int | None]:
        """For each heat, its place in `locked` or None. A furnace's locks go, in order, to the first equal heats."""
        waiting: dict[str, list[int]] = {}
        for place in reversed(range(len(self.locked))):
            waiting.setdefault(self.locked[place].furnace, []).append(place)
        return [
            own.pop() if (own := waiting.get(heat.furnace)) and heat.pours_the_same_as(self.locked[own[-1]]) else None
            for heat in heats
        ]

    def faults(self) -> Iterator[str]:
        yield from duplicate_ids("alloys", self.alloys, suffix="")
        for name in ("reactors", "furnaces", "operations", "items"):
            yield from duplicate_ids(name, (record.id for record in getattr(self, name)))
        known = {
            "alloy": set(self.alloys),
            "reactor": {reactor.id for reactor in self.reactors},
            "furnace": {furnace.id for furnace in self.furnaces},
            "operation": {operation.id for operation in self.operations},
            "item": {item.id for item in self.items},
        }
        for path, noun, value in self._references(known):
            yield from unknown_id(path, noun, value, known[noun])

    def _references(self, known: dict[str, set[str]]) -> Iterator[tuple[str, str, str]]:
        """Items are many, so those whose references are all `known` are passed over."""
        for name in ("forbidden", "economic"):
            for index, pair in enumerate(getattr(self, name)):
                yield from ((f"{name}[{index}][{side}]", "alloy", alloy) for side, alloy in enumerate(pair))
        for index, furnace in enumerate(self.furnaces):
            yield f"furnaces[{index}].reactor", "reactor", furnace.reactor
            if furnace.last_alloy is not None:
                yield f"furnaces[{index}].last_alloy", "alloy", furnace.last_alloy
            for place, alloy in enumerate(furnace.alloys or []):
                yield f"furnaces[{index}].alloys[{place}]", "alloy", alloy
        for index, item in enumerate(self.items):
            if not (item.alloy in known["alloy"] and known["operation"].issuperset(item.minutes)):
                yield f"items[{index}].alloy", "alloy", item.alloy
                yield from ((f"items[{index}].minutes", "operation", operation) for operation in item.minutes)
        for index, heat in enumerate(self.locked):
            yield f"locked[{index}].furnace", "furnace", heat.furnace
            yield f"locked[{index}].alloy", "alloy", heat.alloy
            yield from ((f"locked[{index}].items", "item", item) for item in heat.items)
