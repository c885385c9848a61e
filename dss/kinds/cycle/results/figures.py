"""A plan's figures in real money, kilograms and minutes, from what its run froze."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from dss.core.loads import FULL_SHARE, share_of
from dss.models import Run


@dataclass(frozen=True)
class PlannedHeat:
    """`index` is its place in the plan file, and `number` its place in its furnace's order, from 1."""

    index: int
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


def figures(run: Run) -> Figures:
    return figures_of(run.input.problem, run.input.lines, run.input.facts, run.plan or {})


def figures_of(problem: dict[str, Any], lines: list[Any], facts: dict[str, Any], plan: dict[str, Any]) -> Figures:
    """The same for any plan file of a frozen problem, such as the one that shop practice would make."""
    items = {item["id"]: item for item in problem["items"]}
    heats = _heats(problem, items, plan.get("heats", []))
    moulds: Counter[str] = Counter()
    for heat in heats:
        moulds.update(heat.moulds)
    shares = [(line, moulds[line["key"]] / line["moulds"]) for line in lines if moulds[line["key"]]]
    return Figures(
        moulds=dict(moulds),
        heats=heats,
        revenue=sum(line["revenue"] * share for line, share in shares),
        margin=sum(line["margin"] * share for line, share in shares),
        melt_cost=_melt_cost(problem, heats),
        late=[
            line["key"]
            for line in lines
            if line["slack"] < 0 or (line["slack"] == 0 and moulds[line["key"]] < line["moulds"])
        ],
        operations=_operations(problem, facts["operations"], minutes_used(items, moulds)),
        reactors=[_reactor(reactor, heats) for reactor in problem["reactors"]],
    )


def minutes_used(items: dict[str, Any], moulds: dict[str, int]) -> dict[str, float]:
    used: dict[str, float] = defaultdict(float)
    for key, count in moulds.items():
        for operation, minutes in items[key]["minutes"].items():
            used[operation] += minutes * count
    return used


def minutes_free(problem: dict[str, Any], used: dict[str, float]) -> dict[str, float]:
    """What each operation could still take, counting what it may borrow within its stage."""
    pools: dict[str, float] = defaultdict(float)
    for step in problem["operations"]:
        if step["exchange_min"]:
            pools[step["stage"]] += step["capacity_min"] - used[step["id"]]
    free = {}
    for step in problem["operations"]:
        own = step["capacity_min"] + step["exchange_min"] - used[step["id"]]
        free[step["id"]] = min(own, pools[step["stage"]]) if step["exchange_min"] else own
    return free


def _heats(problem: dict[str, Any], items: dict[str, Any], planned: list[dict[str, Any]]) -> list[PlannedHeat]:
    heats = []
    for furnace in problem["furnaces"]:
        locks = [(lock["alloy"], lock["items"]) for lock in problem["locked"] if lock["furnace"] == furnace["id"]]
        own = [(index, heat) for index, heat in enumerate(planned) if heat["furnace"] == furnace["id"]]
        after = furnace["last_alloy"]
        for number, (index, heat) in enumerate(own, start=1):
            moulds = {key: count for key, count in sorted(heat["items"].items()) if count}
            if locked := locks[:1] == [(heat["alloy"], moulds)]:
                locks.pop(0)
            heats.append(
                PlannedHeat(
                    index=index,
                    number=number,
                    furnace=furnace["id"],
                    reactor=furnace["reactor"],
                    alloy=heat["alloy"],
                    after=after,
                    moulds=moulds,
                    poured_kg=sum(items[key]["weight_kg"] * count for key, count in moulds.items()),
                    capacity_kg=furnace["capacity_kg"],
                    minutes=furnace["heat_minutes"],
                    locked=locked,
                )
            )
            after = heat["alloy"]
    return heats


def _melt_cost(problem: dict[str, Any], heats: list[PlannedHeat]) -> float:
    economic = {tuple(pair) for pair in problem["economic"]}
    cost = 0.0
    for furnace in problem["furnaces"]:
        alloys = [heat.alloy for heat in heats if heat.furnace == furnace["id"]]
        savings = sum(pair in economic for pair in pairwise(alloys))
        cost += furnace["heat_cost"] * len(alloys) - furnace["economy"] * savings
    return cost


def _operations(problem: dict[str, Any], names: dict[str, str], used: dict[str, float]) -> list[Utilisation]:
    free = minutes_free(problem, used)
    loads = []
    for step in problem["operations"]:
        code, capacity = step["id"], step["capacity_min"]
        loads.append(Utilisation(code, names[code], used[code], capacity, free[code] <= (1 - FULL_SHARE) * capacity))
    return loads


def _reactor(reactor: dict[str, Any], heats: list[PlannedHeat]) -> Utilisation:
    count = sum(heat.reactor == reactor["id"] for heat in heats)
    return Utilisation(reactor["id"], reactor["id"], count, reactor["max_heats"], count >= reactor["max_heats"])
