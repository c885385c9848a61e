"""A look-ahead plan read against the order book: when each line is poured, what is late, and what it really costs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from dss.core.memo import Memo
from dss.core.ship_together import SharedDay, misses, shared_days
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.days.stored import stored_calendar
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.kinds.cycle.results.figures import (
    Figures,
    Mould,
    MouldById,
    MouldLoad,
    Utilisation,
    figures_of,
    split_mould_limits,
)
from dss.kinds.cycle.results.stored import facts_of
from dss.models import Run
from dss.runs.inputs import with_shared_input
from orders.errors import ConflictError
from solvers.core.base import gap
from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Heat
from solvers.cycle.plan import Plan as CyclePlan
from solvers.cycle.problem import Problem as CycleProblem
from solvers.cycle.usage import heats_free
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Item, Problem


@dataclass
class PlannedCycle:
    """`finished` are the keys of the lines that it completes, and `late` those of them that it delivers late."""

    lookahead: "Lookahead"
    number: int
    heats: list[Heat]
    last_alloys: dict[str, str]
    finished: list[str] = field(default_factory=list)
    _room: dict[str, list[tuple[float, int]]] = field(default_factory=dict)

    @property
    def delivery(self) -> date:
        return self.lookahead.delivery_of(self.number)

    @cached_property
    def late(self) -> list[str]:
        return [key for key in self.finished if key in self.lookahead.late]

    @cached_property
    def problem(self) -> CycleProblem:
        """Its equipment, capacities and locks, with no items and no mould limits."""
        return self.lookahead.equipment.cycle_problem(self.number - self.lookahead.first, (), self.last_alloys)

    @cached_property
    def figures(self) -> Figures:
        ahead, allowed = self.lookahead, self.lookahead.moulds_allowed
        own = ahead.problem.cycles[self.number - ahead.first].operations
        if tried := {name: moulds for name, moulds in own.items() if name in allowed}:
            allowed = allowed | tried
        return figures_of(self.problem, ahead.mould_of, self.heats, ahead.facts, (), allowed)

    @cached_property
    def most_heats(self) -> int:
        reactors = {reactor.id: reactor.max_heats for reactor in self.problem.reactors}
        return sum(heats for _furnace, heats in heats_free(self.problem.furnaces, reactors))

    @cached_property
    def heats_by_alloy(self) -> dict[str, int]:
        """Without the wash heats."""
        counts = Counter(heat.alloy for heat in self.figures.heats if not heat.is_wash)
        return {alloy: counts[alloy] for alloy in self.problem.alloys if alloy in counts}

    def room_for(self, alloy: str) -> list[tuple[float, int]]:
        """The room in this alloy's heats and in those not yet used, as kilograms and the heats that have so many."""
        if alloy not in self._room:
            heats = self.figures.heats
            room = [(heat.room_kg, 1) for heat in heats if heat.alloy == alloy and not heat.locked]
            spare = {load.code: int(load.capacity - load.used) for load in self.figures.reactors}
            furnaces = [each for each in self.problem.furnaces if each.alloys is None or alloy in each.alloys]
            for furnace, more in heats_free(furnaces, spare, Counter(heat.furnace for heat in heats)):
                before = [furnace.last_alloy, *(heat.alloy for heat in heats if heat.furnace == furnace.id)]
                washes = all([each, alloy] in self.problem.forbidden for each in before)
                room.append((furnace.capacity_kg, max(0, more - washes)))
            self._room[alloy] = room
        return self._room[alloy]

    @property
    def busiest(self) -> Utilisation | MouldLoad | None:
        loads: list[Utilisation | MouldLoad] = [*self.figures.operations, *self.figures.flask_loads]
        return max(loads, key=lambda load: (load.full and load.used > 0, load.share), default=None)


class StoredItems(Mapping[str, Item]):
    """A stored look-ahead's items by id. Each is parsed when it is first needed, as a page needs few of them."""

    def __init__(self, items: list[dict[str, Any]]) -> None:
        self._stored = {item["id"]: item for item in items}
        self._parsed: dict[str, Item] = {}
        self.earliest: dict[str, int] = {item["id"]: item.get("earliest", 0) for item in items}

    def __getitem__(self, key: str) -> Item:
        if key not in self._parsed:
            self._parsed[key] = Item.model_validate(self._stored[key])
        return self._parsed[key]

    def mould_of(self, key: str) -> Mould:
        item = self._stored[key]
        return Mould(item["weight_kg"], item.get("minutes", {}))

    def __contains__(self, key: object) -> bool:
        return key in self._stored

    def __iter__(self) -> Iterator[str]:
        return iter(self._stored)

    def __len__(self) -> int:
        return len(self._stored)


class Lookahead:
    """Holds no translated text, so that all readers of a plan can share it.

    `horizon` has every cycle of the problem. `moulds` are by line key and cycle number. `finish` has, by line key, the
    number of the cycle that finishes the line. `stored` stands in for the problem's items, which may then be absent.
    """

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        lines: list[LineFacts],
        facts: CycleFacts,
        pins: Mapping[str, str],
        stored: StoredItems | None = None,
    ) -> None:
        self.problem, self.plan, self.facts, self.first = problem, plan, facts, int(problem.cycles[0].id)
        self.calendar = stored_calendar(facts, self.first)
        self.equipment, self.moulds_allowed = split_mould_limits(problem)
        self.lines = {line["key"]: line for line in lines}
        self.items: Mapping[str, Item] = stored or {item.id: item for item in problem.items}
        self.mould_of: MouldById = stored.mould_of if stored else self.items.__getitem__
        self._earliest = stored.earliest if stored else {item.id: item.earliest for item in problem.items}
        self.moulds: dict[str, dict[int, int]] = {}
        self.horizon: list[PlannedCycle] = []
        last_alloys: dict[str, str] = {}
        for number, cycle in enumerate(problem.cycles, start=self.first):
            self.horizon.append(PlannedCycle(self, number, heats := plan.heats_of(cycle.id), dict(last_alloys)))
            for heat in heats:
                last_alloys[heat.furnace] = heat.alloy
                for key, count in heat.items.items():
                    by_cycle = self.moulds.setdefault(key, {})
                    by_cycle[number] = by_cycle.get(number, 0) + count
        self.finish: dict[str, int] = {}
        for key, line in self.lines.items():
            last = self._last_poured(key)
            if key not in self._earliest and line["waits"] in ("stock", "early"):
                # It needs no pouring, or is due beyond the horizon, so it goes with the last cycle that is on time.
                last = self.first + max(line["slack"], int(pins.get(key) == "out"))
            if last is not None:
                self.finish[key] = last
                if 0 <= last - self.first < len(self.horizon):
                    self.horizon[last - self.first].finished.append(key)

    def whole_problem(self) -> Problem:
        return self.problem.model_copy(update={"items": list(self.items.values())})

    @cached_property
    def cycles(self) -> list[PlannedCycle]:
        """From the next cycle to the last one that has work."""
        last = max((at for at, each in enumerate(self.horizon) if each.heats or each.finished), default=0)
        return self.horizon[: last + 1]

    @cached_property
    def unplanned(self) -> list[str]:
        """The lines that count as late because no cycle finishes them."""
        return sorted(self.late - self.finish.keys())

    def cycle(self, number: int) -> PlannedCycle | None:
        return self.horizon[number - self.first] if 0 <= number - self.first < len(self.horizon) else None

    def delivery_of(self, number: int, extra_days: int = 0) -> date:
        return self.calendar.delivery(number, extra_days)

    def ready_on(self, key: str) -> date | None:
        """The day on which an order's or a quote's line could be delivered by itself, if the plan finishes it."""
        if key in self.lines:
            number, extra_days = self.finish.get(key), self.lines[key].get("extra_days", 0)
        else:
            number, extra_days = self._last_poured(key), self.facts.get("held_extra_days", {}).get(key, 0)
        return None if number is None else self.delivery_of(number, extra_days)

    @cached_property
    def shared(self) -> dict[str, SharedDay]:
        """By key, for the lines that ship together."""
        return shared_days(self.lines.values(), lambda line: self.ready_on(line["key"]))

    def delivery(self, key: str) -> date | None:
        """The day on which an order's or a quote's line is delivered, with any that it ships together with."""
        return self.shared[key].day if key in self.shared else self.ready_on(key)

    def last_on_time(self, key: str) -> int:
        """The number of the last cycle that meets the line's own date. With others, it may be planned for another."""
        line = self.lines[key]
        if key not in self.shared:
            return self.first + line["slack"]
        return self.calendar.last_cycle_by(date.fromisoformat(line["due"]), line.get("extra_days", 0))

    @cached_property
    def late(self) -> set[str]:
        """The order lines that miss their dates, or that no cycle finishes. Lines on hold or set aside are not late."""
        own = {key for key, due in self._due.items() if self.finish.get(key, due + 1) > due} | self._late_unplanned
        waiting = {key for key, shared in self.shared.items() if misses(self.lines[key], shared.day)}
        return own | {key for key in waiting if self.lines[key]["waits"] != "absurd"}

    @cached_property
    def fewest_late(self) -> int | None:
        """Proved: no plan has fewer late lines.

        The proof also counts quotes, and lines that are wanted before their own dates for the sake of those that they
        ship with. Any of these might be the late ones.
        """
        if (fewest := self.plan.fewest_late) is None:
            return None
        certain = sum(self.first + self._earliest[key] > due for key, due in self._due.items())
        sooner = sum(self._due[key] > self.first + self.lines[key]["slack"] for key in self.shared if key in self._due)
        return max(certain, fewest - (len(self.items) - len(self._due) + sooner)) + len(self._late_unplanned)

    @property
    def gap(self) -> float | None:
        objective, bound = self.plan.objective, self.plan.bound
        return None if objective is None or bound is None else gap(objective, bound)

    @cached_property
    def melt_cost(self) -> float:
        return sum(melt_cost(cycle.problem, CyclePlan(heats=cycle.heats)) for cycle in self.cycles)

    @cached_property
    def lateness_cost(self) -> float:
        """The plant's share of the price for each casting and cycle late. What is not planned waits to the end."""
        end, total = self.first + len(self.horizon), 0.0
        for key, line in self.lines.items():
            if key in self.shared and (day := self.shared[key].day):
                days_late = max(0, (day - date.fromisoformat(line["due"])).days)
                total += line["revenue"] * -(-days_late // self.calendar.period_days)
            elif key in self._earliest:
                due, left, cycles = self.first + line["slack"], line["moulds"], 0
                for number, count in self.moulds.get(key, {}).items():
                    left -= count
                    cycles += count * (number - due) if number > due else 0
                total += line["revenue"] * (cycles + left * max(0, end - due)) / line["moulds"]
        return total * self.facts["late_pct"] / 100

    @cached_property
    def stock_cost(self) -> float:
        """The plant's share of the cost for each casting and cycle early."""
        total = 0.0
        for key, by_cycle in self.moulds.items():
            if (line := self.lines.get(key)) and line["slack"] > 0:
                for number, count in by_cycle.items():
                    if (cycles := self.first + line["slack"] - number) > 0:
                        total += (line["revenue"] - line["margin"]) * count * cycles / line["moulds"]
        return total * self.facts["stock_pct"] / 100

    @property
    def cost(self) -> float:
        return self.melt_cost + self.lateness_cost + self.stock_cost

    def _last_poured(self, key: str) -> int | None:
        """The number of the cycle that pours the line's last mould, or None if the plan does not finish it."""
        by_cycle = self.moulds.get(key)
        if not by_cycle:
            return None
        # The item of a joint heat has only the moulds that are booked.
        wanted = self.lines[key]["moulds"] if key in self.lines else self.items[key].quantity
        return max(by_cycle) if sum(by_cycle.values()) >= wanted else None

    @cached_property
    def _due(self) -> dict[str, int]:
        """`last_on_time` of each order line in the look-ahead."""
        due = {key: self.first + line["slack"] for key, line in self.lines.items() if key in self._earliest}
        return due | {key: self.last_on_time(key) for key in self.shared if key in due}

    @cached_property
    def _late_unplanned(self) -> set[str]:
        """Of the lines outside the look-ahead, those that are late whatever it does."""
        return {
            key
            for key, line in self.lines.items()
            if key not in self._earliest
            and (line["waits"] == "too_heavy" or (line["waits"] == "stock" and self.last_on_time(key) < self.first))
        }


_problems: Memo[tuple[Problem, StoredItems]] = Memo(4)
_lookaheads: Memo[Lookahead | None] = Memo(6)


def lookahead_of(run: Run) -> Lookahead | None:
    """The run's look-ahead, shared by all its readers, or None if it has none."""
    if not run.lookahead:
        return None
    state = [run.lookahead.get(name) for name in ("method", "objective", "bound", "fewest_late", "seconds", "status")]
    return _lookaheads.get((run.pk, run.created_at, *state), lambda: _read(with_shared_input(run)))


def require_lookahead(run: Run) -> Lookahead:
    if not run.finished or (ahead := lookahead_of(run)) is None:
        raise ConflictError(_("This is worked out for a finished plan of the whole book."))
    return ahead


def _read(run: Run) -> Lookahead | None:
    if (file := run.input.lookahead) is None:
        return None
    problem, items = _problems.get(
        (run.pk, run.created_at), lambda: (Problem.model_validate(file | {"items": []}), StoredItems(file["items"]))
    )
    plan = Plan.model_validate(run.lookahead)
    return Lookahead(problem, plan, run.input.lines, facts_of(run), run.choices.get("pins", {}), items)
