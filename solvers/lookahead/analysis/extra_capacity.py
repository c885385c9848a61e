"""The cheapest extra heats and hours that bring a plan's late items on time, confirmed by planning with them."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from solvers.core.base import within
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.cycle.arrays import Flags, Ints
from solvers.lookahead.analysis.extra_model import HOUR, Amounts, Capacities, Group, Key, cheapest_amounts
from solvers.lookahead.check import check
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem

MODEL_SHARE, TRIAL_SHARE, MOST_TRIAL_SHARE = 0.25, 0.08, 0.25  # of the time
TRIAL_ITEMS = 400  # a larger book gets longer trials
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
    """`plan` must be valid. The offer is empty where no extra capacity was seen to be needed and to help."""
    trials = _Trials(problem, plan, stop)
    if not trials.late_of(plan).any():
        return Offer()
    from solvers.lookahead.methods.auto import prepare  # It loads Numba.

    prepare()
    least = cheapest_amounts(trials.capacities, trials.deadlines(plan), stop.share(MODEL_SHARE))
    latest = trials.run(least, plan) if least else plan
    for additions in range(MOST_ADDITIONS):
        if not trials.has_time() or not trials.late_of(latest).any():
            break
        latest = trials.run(least | trials.amounts_for_late(latest, generous=additions > 0), latest)
    trials.drop_unneeded(least)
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
        share = min(TRIAL_SHARE * max(1, len(problem.items) / TRIAL_ITEMS), MOST_TRIAL_SHARE)
        self.seconds = self.longest_seconds = min(share * stop.remaining, LONGEST_TRIAL_SECONDS)
        self.last_on_time = np.array([item.last_on_time for item in problem.items], dtype=np.int64)
        self.last_on_time = np.minimum(self.last_on_time, len(problem.cycles) - 1)
        self.plan, self.amounts = plan, Counter[Key]()
        self.first_late = self.late = int((self._finish(plan) > self.last_on_time).sum())

    def has_time(self) -> bool:
        return not self.stop() and self.stop.remaining > self.longest_seconds

    def late_of(self, plan: Plan) -> Flags:
        """The items that are late in a plan, but that enough capacity would bring on time."""
        return (self._finish(plan) > self.last_on_time) & (self.capacities.first <= self.last_on_time)

    def deadlines(self, plan: Plan) -> Ints:
        """By item, or -1 for one that can wait until the late items are done.

        An item that must be late is the most urgent, so it will take the first extra capacity that it can use.
        """
        finish, first = self._finish(plan), self.capacities.first
        wanted = np.append(np.unique(self.last_on_time[self.late_of(plan)]), len(self.problem.cycles))
        sooner = np.minimum(finish, wanted[np.searchsorted(wanted, first)])
        deadline = np.where(first <= self.last_on_time, self.last_on_time, sooner)
        last = wanted[-2]
        while last + 1 < wanted[-1] and self.capacities.last_open(0, last + 1) <= last:
            last += 1
        return np.where(deadline <= last, deadline, -1)

    def run(self, amounts: Amounts, warm_start: Plan) -> Plan:
        """Plan with these amounts, by the search of the default method without its proofs."""
        from solvers.lookahead.methods.search.rounds import Rounds  # It loads Numba.

        began, stop = self.stop.elapsed, self.stop.within(self.seconds).without_iterations()
        larger = self.capacities.problem_with(amounts)
        search = Search(larger, check, stop, warm_start=warm_start)
        rounds = Rounds(larger, search, steady=False)
        if annealer := rounds.first_plan(stop):
            rounds.run(annealer, stop)
        if (plan := search.best) is None:
            return self.plan
        late, used = int((self._finish(plan) > self.last_on_time).sum()), self.capacities.used_beyond(plan)
        if (late, self.capacities.price(used)) < (self.late, self.capacities.price(self.amounts)):
            verdict = check(self.capacities.problem_with(used), plan)
            if verdict.valid:
                self.late, self.amounts = late, used
                self.plan = Plan(cycles=plan.cycles, objective=verdict.objective, late_items=late)
        self.longest_seconds = max(self.longest_seconds, self.stop.elapsed - began)
        return plan

    def amounts_for_late(self, plan: Plan, generous: bool) -> Amounts:
        """What a plan uses, with minutes and heats of their own for its late items.

        Unless `generous`, work that is poured early is expected to give up its minutes, and no wash heat to be needed.
        """
        capacities = self.capacities
        needed = capacities.use_of(plan, with_early=generous)
        kg: dict[tuple[int, str], list[tuple[float, int]]] = {}
        for index in np.flatnonzero(self.late_of(plan)):
            item = self.problem.items[index]
            at = capacities.last_open(int(capacities.first[index]), int(self.last_on_time[index]))
            kg.setdefault((at, item.alloy), []).append((item.weight_kg, item.quantity))
            for name, minutes in item.minutes.items():
                needed[at, "operations", name] += minutes * item.quantity
        for (at, alloy), pieces in kg.items():
            heaviest, total = max(pieces)[0], sum(weight * count for weight, count in pieces)
            washes = generous and any(alloy in pair for pair in self.problem.forbidden)
            choices = [
                (heats * each.heat_cost, heats, each.id, each.reactor)
                for each in self.problem.furnaces
                if within(heaviest, each.capacity_kg) and (each.alloys is None or alloy in each.alloys)
                for heats in [max(1, math.ceil(total / max(each.capacity_kg, 1e-6))) + washes]
            ]
            _, heats, furnace, reactor = min(choices)
            needed[at, "furnaces", furnace] += heats
            needed[at, "reactors", reactor] += heats
        return capacities.beyond(needed) | capacities.used_beyond(plan)

    def drop_unneeded(self, least: Amounts) -> None:
        """Try with less of each, starting with the dearest excess over `least`, and go on wherever that works."""
        needed: set[Key] = set()
        while self.has_time() and (others := self.amounts.keys() - needed):
            excess = self.amounts - least
            key = max(sorted(others), key=lambda each: self.capacities.price_of(each) * excess[each])
            unit = HOUR if key[1] == "operations" else 1
            less = unit * max(1, excess[key] // unit // 2)
            before = self.amounts
            self.run(before - Counter({key: less}), self.plan)
            if self.amounts is before:
                least = least | Counter({key: before[key] - less + unit})
                needed |= {key} if less == unit else set()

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
