"""The cheapest extra heats and hours that bring a plan's late items on time, confirmed by planning with them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from solvers.base import within
from solvers.cycle.arrays import Ints
from solvers.lookahead.check import check
from solvers.lookahead.extra_model import HOUR, Amounts, Capacities, Group, Key, cheapest_amounts
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem
from solvers.solving import solve
from solvers.stop import Stop

MODEL_SHARE, TRIAL_SHARE = 0.25, 0.11  # of the time
MOST_ADDITIONS = 4
LONGEST_TRIAL_SECONDS = 2.0


@dataclass(frozen=True)
class Extra:
    """More of one capacity in one cycle: whole heats, or for an operation minutes that make whole hours."""

    cycle_id: str
    group: Group
    id: str
    amount: int


@dataclass(frozen=True)
class Offer:
    """`plan` has passed the checker with the `extras` added, and has `late_removed` fewer late items."""

    extras: list[Extra] = field(default_factory=list)
    late_removed: int = 0
    plan: Plan | None = None


def extra_capacity(problem: Problem, plan: Plan, stop: Stop) -> Offer:
    """The offer is empty where no extra capacity was seen to help. `plan` must be valid for `problem`."""
    trials = _Trials(problem, plan, stop)
    if not trials.late_of(plan).any():
        return Offer()
    amounts = cheapest_amounts(trials.capacities, trials.deadlines(plan), stop.share(MODEL_SHARE))
    latest = trials.run(amounts, plan) if amounts else plan
    for _ in range(MOST_ADDITIONS):
        if not trials.has_time() or not trials.late_of(latest).any():
            break
        amounts = trials.capacities.used_beyond(latest) + trials.amounts_for_late(latest)
        latest = trials.run(amounts, latest)
    trials.drop_unneeded()
    if not trials.amounts:
        return Offer()
    return Offer(_extras(problem, trials.amounts), trials.first_late - trials.late, trials.plan)


def with_extras(problem: Problem, extras: Iterable[Extra]) -> Problem:
    """The same problem with more capacity."""
    capacities, index = Capacities(problem), {cycle.id: at for at, cycle in enumerate(problem.cycles)}
    amounts: Amounts = Counter()
    for extra in extras:
        amounts[index[extra.cycle_id], extra.group, extra.id] += extra.amount
    return capacities.problem_with(amounts)


def _extras(problem: Problem, amounts: Amounts) -> list[Extra]:
    return [Extra(problem.cycles[at].id, group, name, amount) for (at, group, name), amount in sorted(amounts.items())]


class _Trials:
    """Plans with extra capacity. It keeps the one with the fewest late items, and of those the cheapest amounts."""

    def __init__(self, problem: Problem, plan: Plan, stop: Stop) -> None:
        self.problem, self.stop, self.capacities = problem, stop, Capacities(problem)
        self.seconds = min(TRIAL_SHARE * stop.remaining, LONGEST_TRIAL_SECONDS)
        self.last_on_time = np.array([item.last_on_time for item in problem.items], dtype=np.int64)
        self.last_on_time = np.minimum(self.last_on_time, len(problem.cycles) - 1)
        self.first_plan, self.plan, self.amounts = plan, plan, Counter[Key]()
        self.first_late = self.late = int((self._finish(plan) > self.last_on_time).sum())

    def has_time(self) -> bool:
        return not self.stop() and self.stop.remaining > 0.7 * self.seconds

    def late_of(self, plan: Plan) -> Ints:
        """The items that are late in a plan, but that enough capacity would bring on time."""
        return (self._finish(plan) > self.last_on_time) & (self.capacities.first <= self.last_on_time)

    def deadlines(self, plan: Plan) -> Ints:
        """An item that must be late is the most urgent, so it will take the first extra capacity that it can use."""
        finish, first = self._finish(plan), self.capacities.first
        wanted = np.append(np.unique(self.last_on_time[self.late_of(plan)]), len(self.problem.cycles))
        sooner = np.minimum(finish, wanted[np.searchsorted(wanted, first)])
        return np.where(first <= self.last_on_time, self.last_on_time, sooner)

    def run(self, amounts: Amounts, warm_start: Plan) -> Plan:
        seconds = min(self.seconds, 0.8 * self.stop.remaining)
        larger = self.capacities.problem_with(amounts)
        plan = solve(larger, time_limit=seconds, warm_start=warm_start, cancelled=self.stop.cancelled).plan
        if not isinstance(plan, Plan) or not plan.found:
            return self.plan
        late, used = int((self._finish(plan) > self.last_on_time).sum()), self.capacities.used_beyond(plan)
        if (late, self.capacities.price(used)) < (self.late, self.capacities.price(self.amounts)):
            verdict = check(self.capacities.problem_with(used), plan)
            header = {"objective": verdict.objective, "bound": None, "fewest_late": None, "status": "feasible"}
            self.late, self.amounts, self.plan = late, used, plan.model_copy(update=header)
        return plan

    def amounts_for_late(self, plan: Plan) -> Amounts:
        """What the late items need beside a plan: heats of their own, a wash heat if one may be needed, and minutes."""
        capacities, needed = self.capacities, self.capacities.use_of(plan)
        kg: dict[tuple[int, str], list[tuple[float, int]]] = {}
        for index in np.flatnonzero(self.late_of(plan)):
            item = self.problem.items[index]
            at = capacities.last_open(int(capacities.first[index]), int(self.last_on_time[index]))
            kg.setdefault((at, item.alloy), []).append((item.weight_kg, item.quantity))
            for name, minutes in item.minutes.items():
                needed[at, "operations", name] += minutes * item.quantity
        for (at, alloy), pieces in kg.items():
            heaviest, total = max(pieces)[0], sum(weight * count for weight, count in pieces)
            washes = any(alloy in pair for pair in self.problem.forbidden)
            choices = [
                (heats * each.heat_cost, heats, each.id, each.reactor)
                for each in self.problem.furnaces
                if within(heaviest, each.capacity_kg) and (each.alloys is None or alloy in each.alloys)
                for heats in [max(1, math.ceil(total / max(each.capacity_kg, 1e-6))) + washes]
            ]
            _, heats, furnace, reactor = min(choices)
            needed[at, "furnaces", furnace] += heats
            needed[at, "reactors", reactor] += heats
        return capacities.beyond(needed) - capacities.used_beyond(plan)

    def drop_unneeded(self) -> None:
        """Try without one heat or a part of the hours, dearest first, and keep on with whatever could be dropped."""
        needed: set[Key] = set()
        while self.has_time() and (others := self.amounts.keys() - needed):
            key = max(sorted(others), key=lambda each: self.capacities.price(Counter({each: self.amounts[each]})))
            less = HOUR * math.ceil(self.amounts[key] / HOUR / 4) if key[1] == "operations" else 1
            before = self.amounts
            self.run(before - Counter({key: less}), self.plan)
            if self.amounts is before:
                needed.add(key)

    def _finish(self, plan: Plan) -> Ints:
        """The cycle of each item's last piece: after all if any is unplanned, and far back if it has none."""
        poured, last = Counter[str](), dict[str, int]()
        for at, cycle in enumerate(self.problem.cycles):
            for heat in plan.heats_of(cycle.id):
                poured.update(heat.items)
                last |= {name: at for name, count in heat.items.items() if count}
        never = len(self.problem.cycles)
        finish = [
            last.get(each.id, -(10**9)) if poured[each.id] >= each.quantity else never for each in self.problem.items
        ]
        return np.array(finish, dtype=np.int64)
