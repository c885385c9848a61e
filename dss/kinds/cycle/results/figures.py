"""A plan's figures in real money, kilograms and minutes, from its run's stored problem."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple, TypeVar

from dss.core.loads import FULL_SHARE, share_of
from dss.core.memo import Memo
from dss.core.mould_limits import FLASK, MouldLimit, is_mould_limit
from dss.core.ship_together import misses, shared_days
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.days.stored import stored_calendar
from dss.kinds.cycle.planning.facts import ChargeFacts, CycleFacts
from dss.kinds.cycle.results.stored import facts_of, heats_of, problem_of
from dss.models import Run
from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Item, Problem, Reactor
from solvers.cycle.usage import minutes_free, pieces_in
from solvers.lookahead.problem import Item as LookaheadItem
from solvers.lookahead.problem import Problem as LookaheadProblem

ProblemT = TypeVar("ProblemT", Problem, LookaheadProblem)

NO_CHARGE_LIMITS = ChargeFacts(reserve_kg=0.0, min_kg=0.0)
PATTERNS_SHOWN = 3
# A line that waits for one of these reasons is not late.
NOT_OWED = ("hold", "absurd")


class Mould(NamedTuple):
    """All that the figures need of an item."""

    weight_kg: float
    minutes: dict[str, float]


MouldById = Callable[[str], Mould | Item | LookaheadItem]


@dataclass(frozen=True)
class PlannedHeat:
    """`number` is its place in its furnace's order, from 1. `capacity_kg` is what it has for moulds.

    The two heats of a joint heat name each other as `partner`, and `poured_kg` is each one's share of the metal. The
    first lists the moulds.
    """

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
    reserve_kg: float = 0.0
    min_kg: float = 0.0
    partner: str | None = None

    @property
    def name(self) -> str:
        return f"{self.furnace}·{self.number}"

    @property
    def is_wash(self) -> bool:
        return not (self.moulds or self.partner)

    @property
    def is_second(self) -> bool:
        return self.partner is not None and not self.moulds

    @property
    def charge_kg(self) -> float:
        """What is melted."""
        return round(max(self.min_kg, self.poured_kg + self.reserve_kg), 4)

    @property
    def pigged_kg(self) -> float:
        """What is melted only to reach the minimum charge."""
        return round(max(0.0, self.min_kg - self.poured_kg - self.reserve_kg), 4)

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
class MouldLoad:
    """The moulds that a cycle makes from a pattern or in a flask size."""

    limit: MouldLimit
    used: int
    capacity: int

    @property
    def name(self) -> str:
        return self.limit.name

    @property
    def share(self) -> float:
        return share_of(self.used, self.capacity)

    @property
    def full(self) -> bool:
        return self.used >= self.capacity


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
    # Both by the id of a pattern's or flask size's limit.
    moulds_allowed: Mapping[str, float]
    moulds_made: Counter[str]

    def mould_load(self, name: str) -> MouldLoad | None:
        """None for an operation of the plant's own."""
        limit = MouldLimit.of(name)
        return MouldLoad(limit, self.moulds_made[name], int(self.moulds_allowed[name])) if limit else None

    def too_few_moulds(self, item: Item | LookaheadItem, moulds: int) -> str | None:
        """The id of the pattern's or the flasks' limit, if it has no room for so many more of the item's moulds."""
        limits = filter(is_mould_limit, item.minutes)
        return next((name for name in limits if self.moulds_made[name] + moulds > self.moulds_allowed[name]), None)

    @property
    def flask_loads(self) -> list[MouldLoad]:
        return [load for name in self.moulds_allowed if name.startswith(FLASK) and (load := self.mould_load(name))]

    @property
    def shown_mould_loads(self) -> list[MouldLoad]:
        """Every flask size, and the few fullest patterns."""
        patterns = [load for load in map(self.mould_load, self.moulds_made) if load and load.limit.is_pattern]
        patterns.sort(key=lambda load: (-load.share, -load.used, load.limit.code))
        return self.flask_loads + patterns[:PATTERNS_SHOWN]

    @property
    def metal_by_alloy(self) -> dict[str, float]:
        """The kilograms that are melted, reserves and pigged metal included. Wash heats are left out."""
        metal: dict[str, float] = {}
        for heat in self.heats:
            if not heat.is_wash:
                metal[heat.alloy] = round(metal.get(heat.alloy, 0.0) + heat.charge_kg, 1)
        return metal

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


_known: Memo[Figures] = Memo(8)


def figures(run: Run, heats: list[Heat] | None = None) -> Figures:
    """The figures of the run's plan, which its readers share, or of other `heats` for its problem."""
    if heats is None:
        key = (run.pk, run.created_at, repr((run.plan or {}).get("heats")))
        return _known.get(key, lambda: figures(run, heats_of(run)))
    found = figures_of(*problem_of(run), heats, facts_of(run), run.input.lines)
    if not any("ships_with" in line for line in run.input.lines):
        return found
    calendar = stored_calendar(facts_of(run), run.cycle)

    def soonest(line: LineFacts) -> date:
        left_out = found.moulds.get(line["key"], 0) < line["moulds"]
        return calendar.delivery(run.cycle + left_out, line.get("extra_days", 0))

    shared, late = shared_days(run.input.lines, soonest), set(found.late)
    return replace(
        found,
        late=[
            line["key"]
            for line in run.input.lines
            if (misses(line, shared[line["key"]].day) if line["key"] in shared else line["key"] in late)
        ],
    )


def figures_of(
    problem: Problem,
    mould_of: MouldById,
    heats: list[Heat],
    facts: CycleFacts,
    lines: Sequence[LineFacts] = (),
    moulds_allowed: Mapping[str, float] | None = None,
) -> Figures:
    """Revenue, margin and lateness are those of `lines`. `moulds_allowed` is for a problem without its mould limits."""
    if moulds_allowed is None:
        problem, moulds_allowed = split_mould_limits(problem)
    planned, moulds, names = _planned_heats(problem, mould_of, heats, facts), pieces_in(heats), facts["operations"]
    shares = [(line, moulds[line["key"]] / line["moulds"]) for line in lines if line["key"] in moulds]
    used, made = {operation.id: 0.0 for operation in problem.operations}, Counter[str]()
    for key, count in moulds.items():
        for operation, minutes in mould_of(key).minutes.items():
            if operation in used:
                used[operation] += minutes * count
            else:
                made[operation] += count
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
            if line["waits"] not in NOT_OWED
            and (line["slack"] < 0 or (line["slack"] == 0 and moulds[line["key"]] < line["moulds"]))
        ],
        operations=[
            Utilisation(code, names[code], used[code], capacity, free[code] <= (1 - FULL_SHARE) * capacity)
            for code, capacity in capacities.items()
        ],
        free_min=free,
        reactors=[_reactor(reactor, planned) for reactor in problem.reactors],
        moulds_allowed=moulds_allowed,
        moulds_made=made,
    )


def split_mould_limits(problem: ProblemT) -> tuple[ProblemT, dict[str, float]]:
    """The problem with only the plant's own operations, and the moulds that each of the others allows."""
    allowed = {each.id: each.capacity_min for each in problem.operations if is_mould_limit(each.id)}
    own = [each for each in problem.operations if each.id not in allowed]
    return problem.model_copy(update={"operations": own}) if allowed else problem, allowed


def _planned_heats(problem: Problem, mould_of: MouldById, heats: list[Heat], facts: CycleFacts) -> list[PlannedHeat]:
    planned, locks, places = list[PlannedHeat](), problem.locks_of(heats), dict[int | None, int]()
    for furnace in problem.furnaces:
        own = [(index, heat) for index, heat in enumerate(heats) if heat.furnace == furnace.id]
        after = furnace.last_alloy
        for number, (index, heat) in enumerate(own, start=1):
            moulds = {key: count for key, count in sorted(heat.items.items()) if count}
            places[locks[index]] = len(planned)
            planned.append(
                PlannedHeat(
                    number=number,
                    furnace=furnace.id,
                    reactor=furnace.reactor,
                    alloy=heat.alloy,
                    after=after,
                    moulds=moulds,
                    poured_kg=sum(mould_of(key).weight_kg * count for key, count in moulds.items()),
                    capacity_kg=furnace.capacity_kg,
                    minutes=furnace.heat_minutes,
                    locked=locks[index] is not None,
                    **facts.get("charges", {}).get(furnace.id, NO_CHARGE_LIMITS),
                )
            )
            after = heat.alloy
    for lock in facts.get("joint_locks", ()):
        if lock in places and lock + 1 in places:
            first, second = planned[places[lock]], planned[places[lock + 1]]
            planned[places[lock]] = replace(first, partner=second.name)
            planned[places[lock + 1]] = replace(second, partner=first.name, poured_kg=second.capacity_kg)
    return planned


def _reactor(reactor: Reactor, heats: list[PlannedHeat]) -> Utilisation:
    count = sum(heat.reactor == reactor.id for heat in heats)
    return Utilisation(reactor.id, reactor.id, count, reactor.max_heats, count >= reactor.max_heats)
