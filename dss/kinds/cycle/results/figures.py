"""A plan's figures in real money, kilograms and minutes, from its run's stored problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from dss.core.loads import FULL_SHARE, share_of
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.stored import facts_of, heats_of, problem_of
from dss.models import Run
from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Item, Problem, Reactor
from solvers.cycle.usage import minutes_free, pieces_in
from solvers.lookahead.problem import Item as LookaheadItem

ItemById = Callable[[str], Item | LookaheadItem]


@dataclass(frozen=True)
class PlannedHeat:
    """`number` is its place in its furnace's order, from 1."""

    number: int
    furnace: str
    reactor: str
    alloy: str
    after: str | None
    moulds: dict[str, int]
    poured_kg: float
    capacity_kg: float
    minutes: float
    locked: bool

    @property
    def name(self) -> str:
        return f"{self.furnace}·{self.number}"

    @property
    def is_wash(self) -> bool:
        return not self.moulds

    @property
    def room_kg(self) -> float:
        return max(0.0, self.capacity_kg - self.poured_kg)

    @property
    def fill(self) -> float:
        return self.poured_kg / self.capacity_kg if self.capacity_kg else 0.0


@dataclass(frozen=True)
class Utilisation:
    """An operation in minutes, or a reactor in heats. It is `full` if next to nothing more can be had of it."""

    code: str
    name: str
    used: float
    capacity: float
    full: bool

    @property
    def share(self) -> float:
        return share_of(self.used, self.capacity)


@dataclass(frozen=True)
class Figures:
    """`late` holds the keys of the lines that will miss their date: those that even this cycle delivers late, and
    those left out, wholly or in part, of the last cycle that could deliver them on time."""

    moulds: dict[str, int]
    heats: list[PlannedHeat]
    revenue: float
    margin: float
    melt_cost: float
    late: list[str]
    operations: list[Utilisation]
    free_min: dict[str, float]
    reactors: list[Utilisation]

    @property
    def tonnes(self) -> float:
        return sum(heat.poured_kg for heat in self.heats) / 1000

    @property
    def fill(self) -> float:
        """Of the heats that pour."""
        capacity_kg = sum(heat.capacity_kg for heat in self.heats if not heat.is_wash)
        return 1000 * self.tonnes / capacity_kg if capacity_kg else 0.0

    @property
    def wash_heats(self) -> int:
        return sum(heat.is_wash for heat in self.heats)


def figures(run: Run, heats: list[Heat] | None = None) -> Figures:
    """The figures of the run's plan, or of other `heats` for its problem."""
    heats = heats_of(run) if heats is None else heats
    return figures_of(*problem_of(run), heats, facts_of(run)["operations"], run.input.lines)


def figures_of(
    problem: Problem, item_of: ItemById, heats: list[Heat], names: Mapping[str, str], lines: Sequence[LineFacts] = ()
) -> Figures:
    """`names` are the operations'. Revenue, margin and lateness are those of `lines`."""
    planned, moulds = _planned_heats(problem, item_of, heats), pieces_in(heats)
    shares = [(line, moulds[line["key"]] / line["moulds"]) for line in lines if line["key"] in moulds]
    used = {operation.id: 0.0 for operation in problem.operations}
    for key, count in moulds.items():
        for operation, minutes in item_of(key).minutes.items():
            used[operation] += minutes * count
    free, capacities = minutes_free(problem, used), {each.id: each.capacity_min for each in problem.operations}
    return Figures(
        moulds=dict(moulds),
        heats=planned,
        revenue=sum(line["revenue"] * share for line, share in shares),
        margin=sum(line["margin"] * share for line, share in shares),
        melt_cost=melt_cost(problem, Plan(heats=heats)),
        late=[
            line["key"]
            for line in lines
            if line["slack"] < 0 or (line["slack"] == 0 and moulds[line["key"]] < line["moulds"])
        ],
        operations=[
            Utilisation(code, names[code], used[code], capacity, free[code] <= (1 - FULL_SHARE) * capacity)
            for code, capacity in capacities.items()
        ],
        free_min=free,
        reactors=[_reactor(reactor, planned) for reactor in problem.reactors],
    )


def _planned_heats(problem: Problem, item_of: ItemById, heats: list[Heat]) -> list[PlannedHeat]:
    planned, locks = [], problem.locks_of(heats)
    for furnace in problem.furnaces:
        own = [(index, heat) for index, heat in enumerate(heats) if heat.furnace == furnace.id]
        after = furnace.last_alloy
        for number, (index, heat) in enumerate(own, start=1):
            moulds = {key: count for key, count in sorted(heat.items.items()) if count}
            planned.append(
                PlannedHeat(
                    number=number,
                    furnace=furnace.id,
                    reactor=furnace.reactor,
                    alloy=heat.alloy,
                    after=after,
                    moulds=moulds,
                    poured_kg=sum(item_of(key).weight_kg * count for key, count in moulds.items()),
                    capacity_kg=furnace.capacity_kg,
                    minutes=furnace.heat_minutes,
                    locked=locks[index] is not None,
                )
            )
            after = heat.alloy
    return planned


def _reactor(reactor: Reactor, heats: list[PlannedHeat]) -> Utilisation:
    count = sum(heat.reactor == reactor.id for heat in heats)
    return Utilisation(reactor.id, reactor.id, count, reactor.max_heats, count >= reactor.max_heats)
