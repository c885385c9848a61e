"""The problem file of a look-ahead. Items name a cycle by its place in `cycles`, from 0."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from solvers.core import base
from solvers.core.base import Count, Id, Number, Record, Size
from solvers.cycle import problem as one_cycle
from solvers.cycle.plan import Heat
from solvers.cycle.problem import MOST_ALLOYS, MOST_FURNACES, MOST_OPERATIONS, Furnace, Operation, Pair, Reactor
from solvers.files.reading import duplicate_ids, unknown_id

MOST_CYCLES, MOST_LOAD_COSTS = 400, 10
# The methods keep tables of item by cycle, and of operation by cycle.
MOST_ITEM_CYCLES, MOST_OPERATION_CYCLES = 20_000_000, 2_000_000

CycleIndex = Annotated[int, Field(ge=-(10**6), le=10**6)]


class LoadCost(Record):
    """Leaves room for orders still to come: a cycle pays `cost` times the amount by which its load passes `above`."""

    above: Annotated[float, Field(ge=0, le=1)]
    cost: Size


class Cycle(Record):
    """By id, the `max_heats` and `capacity_min` that differ in this cycle from the equipment's own.

    `spare_values` are by alloy: what each unfilled kilogram of a heat is worth to the orders still to come.
    """

    id: Id
    reactors: dict[Id, Count] = Field(default_factory=dict)
    furnaces: dict[Id, Count] = Field(default_factory=dict)
    operations: dict[Id, Size] = Field(default_factory=dict)
    spare_values: dict[Id, Size] = Field(default_factory=dict)
    load_costs: list[LoadCost] = Field(default_factory=list, max_length=MOST_LOAD_COSTS)


class Item(Record):
    """`pin` and `premium` speak of the first cycle. `docs/files.md` says how each cost is charged."""

    id: Id
    alloy: Id
    weight_kg: Size
    minutes: dict[Id, Size] = Field(default_factory=dict)
    quantity: Count = 1
    all_or_none: bool = False
    pin: Literal["in", "out"] | None = None
    earliest: Count = 0
    due: CycleIndex
    promised: CycleIndex | None = None
    late_cost: Size = 0.0
    delay_cost: Size = 0.0
    promise_cost: Size = 0.0
    holding_cost: Size = 0.0
    premium: Number = 0.0
    split_cost: Size = 0.0
    partial_cost: Size = 0.0
    min_lot: Count = 1
    small_lot_cost: Size = 0.0
    unplanned_cost: Size

    @property
    def last_on_time(self) -> int:
        return self.due if self.promised is None else self.promised

    def in_one_cycle(self, pin: Literal["in", "out"] | None) -> one_cycle.Item:
        """The same pieces as an item of a `cycle` problem, of no value."""
        return one_cycle.Item.model_construct(
            id=self.id,
            alloy=self.alloy,
            weight_kg=self.weight_kg,
            value=0.0,
            minutes=self.minutes,
            quantity=self.quantity,
            all_or_none=self.all_or_none,
            pin=pin,
            split_cost=0.0,
            partial_cost=0.0,
        )


class Problem(base.Problem):
    """`tooling` lists the operations that stand for patterns and flasks. They are no part of a cycle's load."""

    sense = "min"

    kind: Literal["lookahead"]
    alloys: list[Id] = Field(max_length=MOST_ALLOYS)
    wash_alloy: Id | None = None
    forbidden: list[Pair] = Field(default_factory=list)
    economic: list[Pair] = Field(default_factory=list)
    reactors: list[Reactor]
    furnaces: list[Furnace] = Field(max_length=MOST_FURNACES)
    operations: list[Operation] = Field(default_factory=list, max_length=MOST_OPERATIONS)
    tooling: list[Id] = Field(default_factory=list)
    melt_weight: Size = 1.0
    cycles: list[Cycle] = Field(min_length=1, max_length=MOST_CYCLES)
    items: list[Item]
    locked: list[Heat] = Field(default_factory=list)

    @model_serializer(mode="wrap")
    def _without_absent_tooling(self, dump: SerializerFunctionWrapHandler) -> dict[str, object]:
        """Leave out an empty list, so that a reader that does not know the field can still read the file."""
        fields: dict[str, object] = dump(self)
        if not fields.get("tooling"):
            fields.pop("tooling", None)
        return fields

    def cycle_problem(
        self, index: int, items: Iterable[Item] = (), last_alloys: Mapping[str, str] | None = None
    ) -> one_cycle.Problem:
        """One cycle with its own capacities and these items. `last_alloys` are what earlier cycles left, by furnace."""
        cycle, last_alloys = self.cycles[index], last_alloys or {}
        return one_cycle.Problem.model_construct(
            kind="cycle",
            version=1,
            alloys=self.alloys,
            forbidden=self.forbidden,
            economic=self.economic,
            reactors=[
                each.model_copy(update={"max_heats": cycle.reactors.get(each.id, each.max_heats)})
                for each in self.reactors
            ],
            furnaces=[
                each.model_copy(
                    update={
                        "max_heats": cycle.furnaces.get(each.id, each.max_heats),
                        "last_alloy": last_alloys.get(each.id, each.last_alloy),
                    }
                )
                for each in self.furnaces
            ],
            operations=[
                each.model_copy(update={"capacity_min": cycle.operations[each.id]})
                if each.id in cycle.operations
                else each
                for each in self.operations
            ],
            items=[item.in_one_cycle(None if index else item.pin) for item in items],
            locked=[] if index else self.locked,
        )

    def faults(self) -> Iterator[str]:
        # These items have all that a cycle's faults ask of an item.
        yield from self.cycle_problem(0).model_copy(update={"items": self.items}).faults()
        yield from duplicate_ids("cycles", (cycle.id for cycle in self.cycles))
        for name, noun in (("reactors", "reactor"), ("furnaces", "furnace"), ("operations", "operation")):
            known = {record.id for record in getattr(self, name)}
            for index, cycle in enumerate(self.cycles):
                for value in getattr(cycle, name):
                    yield from unknown_id(f"cycles[{index}].{name}", noun, value, known)
        for index, cycle in enumerate(self.cycles):
            yield from self._spare_faults(f"cycles[{index}].spare_values", cycle.spare_values)
        for index, item in enumerate(self.items):
            if item.earliest >= len(self.cycles):
                yield f"items[{index}].earliest: is {item.earliest}, but the last cycle is {len(self.cycles) - 1}"
        if len(self.items) * len(self.cycles) > MOST_ITEM_CYCLES:
            yield f"items: items times cycles may be at most {MOST_ITEM_CYCLES:,}"
        if len(self.operations) * len(self.cycles) > MOST_OPERATION_CYCLES:
            yield f"operations: operations times cycles may be at most {MOST_OPERATION_CYCLES:,}"
        yield from self._tooling_faults()
        yield from self._wash_faults()

    def _tooling_faults(self) -> Iterator[str]:
        operations = {operation.id: operation for operation in self.operations}
        for index, name in enumerate(self.tooling):
            yield from unknown_id(f"tooling[{index}]", "operation", name, operations)
            if name in operations and operations[name].exchange_min:
                yield f"tooling[{index}]: names an operation that exchanges time, which tooling cannot"

    def _spare_faults(self, path: str, values: dict[str, float]) -> Iterator[str]:
        """No heat may be worth melting for its empty space alone."""
        for alloy in values:
            yield from unknown_id(path, "alloy", alloy, self.alloys)
        if self.wash_alloy in values:
            yield f"{path}: names the wash alloy, which no order fills"
        most = max(values.values(), default=0.0)
        for furnace in self.furnaces if most else ():
            if most * furnace.capacity_kg > self.melt_weight * (furnace.heat_cost - furnace.economy):
                yield f"{path}: an empty heat of {furnace.id} would be worth more than it costs"

    def _wash_faults(self) -> Iterator[str]:
        wash = self.wash_alloy
        if wash is None:
            if self.forbidden:
                yield "wash_alloy: is needed where there are forbidden pairs"
            return
        yield from unknown_id("wash_alloy", "alloy", wash, self.alloys)
        for index, pair in enumerate(self.forbidden):
            if wash in pair:
                yield f"forbidden[{index}]: names the wash alloy, which may follow and precede any alloy"
        for index, furnace in enumerate(self.furnaces):
            if furnace.alloys is not None and wash not in furnace.alloys:
                yield f"furnaces[{index}].alloys: lacks the wash alloy, which every furnace may melt"
