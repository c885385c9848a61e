"""A look-ahead's capacities with more added: what that costs, and the cheapest that would serve with metal pooled."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Literal

import numpy as np

from solvers.backends import mip
from solvers.core.base import slack, within
from solvers.core.stop import Stop
from solvers.cycle.arrays import Floats, Ints
from solvers.lookahead.plan import Plan
from solvers.lookahead.problem import Problem
from solvers.lookahead.proofs.relaxation import pooled
from solvers.lookahead.proofs.shares import counting_late, shares_of

Group = Literal["reactors", "furnaces", "operations"]
Key = tuple[int, Group, str]  # a cycle's place, and a capacity in it
Amounts = Counter[Key]  # heats or minutes

GROUPS: tuple[Group, ...] = ("reactors", "furnaces", "operations")
HOUR = 60
SHUT = 1000.0  # how many times dearer it is to add to a capacity of zero
MOST_POURS = 15_000


class Capacities:
    """`first` is each item's first cycle with unlimited capacity, or the number of cycles if there is none.

    Tooling is no capacity here, since no hours can add to it.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, tooling = problem, set(problem.tooling)
        self.operations = [operation for operation in problem.operations if operation.id not in tooling]
        self.own: dict[Key, float] = {}
        for at, cycle in enumerate(problem.cycles):
            for reactor in problem.reactors:
                self.own[at, "reactors", reactor.id] = cycle.reactors.get(reactor.id, reactor.max_heats)
            for furnace in problem.furnaces:
                heats = cycle.furnaces.get(furnace.id, furnace.max_heats)
                self.own[at, "furnaces", furnace.id] = math.inf if heats is None else heats
            for operation in self.operations:
                self.own[at, "operations", operation.id] = cycle.operations.get(operation.id, operation.capacity_min)
        self.unit_price = self._unit_prices()
        largest_kg = {
            alloy: max((f.capacity_kg for f in problem.furnaces if f.alloys is None or alloy in f.alloys), default=-1)
            for alloy in problem.alloys
        }
        first = [
            max(item.earliest, item.pin == "out") if within(item.weight_kg, largest_kg[item.alloy]) else math.inf
            for item in problem.items
        ]
        self.first: Ints = np.minimum(first, len(problem.cycles)).astype(np.int64)

    def _unit_prices(self) -> dict[tuple[Group, str], float]:
        """A reactor's heat costs its furnaces' mean. All of an operation's minutes cost as much as all the heats."""
        problem, prices = self.problem, dict[tuple[Group, str], float]()
        free = not any(furnace.heat_cost for furnace in problem.furnaces)
        prices |= {("furnaces", furnace.id): furnace.heat_cost + free for furnace in problem.furnaces}
        cycles, all_heats = range(len(problem.cycles)), 0.0
        for reactor in problem.reactors:
            furnaces = [each.id for each in problem.furnaces if each.reactor == reactor.id]
            price = prices["reactors", reactor.id] = sum(prices["furnaces", f] for f in furnaces) / max(
                len(furnaces), 1
            )
            heats = (
                min(self.own[at, "reactors", reactor.id], sum(self.own[at, "furnaces", f] for f in furnaces))
                for at in cycles
            )
            all_heats += price * max(*heats, 1)
        for operation in self.operations:
            minutes = max(*(self.own[at, "operations", operation.id] for at in cycles), HOUR)
            prices["operations", operation.id] = all_heats / minutes
        return prices

    def price_of(self, key: Key) -> float:
        return self.unit_price[key[1:]] * (1.0 if self.own[key] else SHUT)

    def price(self, amounts: Amounts) -> float:
        """A heat that is extra both for its furnace and for its reactor is paid once, as the furnace's."""
        reactor_of = {furnace.id: furnace.reactor for furnace in self.problem.furnaces}
        paid: Amounts = Counter()
        for (at, group, name), amount in amounts.items():
            if group == "furnaces" and self.own[at, "reactors", reactor_of[name]]:
                paid[at, "reactors", reactor_of[name]] += amount
        return sum(self.price_of(key) * amount for key, amount in (amounts - paid).items())

    def last_open(self, first: int, last: int) -> int:
        """The last of these cycles that can melt anything, or the last of all if none can."""
        furnaces = self.problem.furnaces
        for at in range(last, first - 1, -1):
            if any(self.own[at, "furnaces", each.id] and self.own[at, "reactors", each.reactor] for each in furnaces):
                return at
        return last

    def problem_with(self, amounts: Amounts) -> Problem:
        changes: list[dict[str, dict[str, float]]] = [
            {group: dict(getattr(cycle, group)) for group in GROUPS} for cycle in self.problem.cycles
        ]
        for (at, group, name), amount in amounts.items():
            if math.isfinite(total := self.own[at, group, name] + amount):
                changes[at][group][name] = total
        cycles = [cycle.model_copy(update=change) for cycle, change in zip(self.problem.cycles, changes, strict=True)]
        return self.problem.model_copy(update={"cycles": cycles})

    def use_of(self, plan: Plan, with_early: bool = True) -> dict[Key, float]:
        """Heats and minutes, which without `with_early` leave out the minutes of pieces that could be poured later."""
        used: dict[Key, float] = defaultdict(float)
        items = {item.id: item for item in self.problem.items}
        reactor_of = {furnace.id: furnace.reactor for furnace in self.problem.furnaces}
        for at, cycle in enumerate(self.problem.cycles):
            for heat in plan.heats_of(cycle.id):
                used[at, "furnaces", heat.furnace] += 1
                used[at, "reactors", reactor_of[heat.furnace]] += 1
                for name, count in heat.items.items():
                    if with_early or items[name].last_on_time <= at:
                        for operation, minutes in items[name].minutes.items():
                            used[at, "operations", operation] += minutes * count
        return used

    def used_beyond(self, plan: Plan) -> Amounts:
        return self.beyond(self.use_of(plan))

    def beyond(self, used: Mapping[Key, float]) -> Amounts:
        """The whole heats and hours to add so that this use fits."""
        amounts = Counter(
            {key: int(max(0, use - self.own[key])) for key, use in used.items() if key[1] != "operations"}
        )
        without_tooling = self.problem.model_copy(update={"operations": self.operations})
        for at in {key[0] for key in used}:
            for limit in without_tooling.cycle_problem(at).minute_limits():
                keys: list[Key] = [(at, "operations", operation) for operation in limit.operations]
                minutes = limit.minutes + sum(amounts[key] for key in keys)
                if hours := _whole_hours(sum(used.get(key, 0.0) for key in keys), minutes):
                    amounts[min(keys, key=self.price_of)] += hours
        return +amounts


def _whole_hours(minutes: float, limit: float) -> int:
    return HOUR * math.ceil(max(0.0, minutes - limit - 0.9999 * slack(limit)) / HOUR)


def cheapest_amounts(capacities: Capacities, deadline: Ints, stop: Stop) -> Amounts:
    """What to add so that each item is poured by its deadline, unless that is -1. Empty if none is found in time."""
    problem = capacities.problem
    if np.maximum(deadline - capacities.first + 1, 0).sum() > MOST_POURS:
        return Counter()
    cycles = range(len(problem.cycles))
    heats = min(sum(item.quantity for item in problem.items) + len(problem.locked), 10**4)
    minutes = math.ceil(sum(sum(item.minutes.values()) * item.quantity for item in problem.items))
    ample = Counter({key: minutes if key[1] == "operations" else heats for key in capacities.own})
    shares = shares_of(capacities.problem_with(ample))
    shares = counting_late(shares, deadline[shares.item])
    kept = np.isfinite(shares.cost[:, :-1])
    relaxation = pooled(shares, kept)
    model, equipment = relaxation.model, shares.equipment
    model.cost[:] = 0
    model.upper[relaxation.heats[1 + relaxation.cycle.max(initial=0) :]] = 0
    model.upper[relaxation.elsewhere] = ~kept.any(axis=1)
    model.integer[relaxation.share] = shares.all_or_none[relaxation.item]
    without_tooling = problem.model_copy(update={"operations": capacities.operations})
    names = {group: [each.id for each in getattr(without_tooling, group)] for group in GROUPS}
    keys = {group: [[(at, group, name) for name in names[group]] for at in cycles] for group in GROUPS}

    def table(group: Group, values: Mapping[Key, float]) -> Floats:
        return np.array([[values[key] for key in row] for row in keys[group]], dtype=float)

    prices = {key: capacities.price_of(key) for key in capacities.own}
    extra = {group: model.variables(table(group, prices).shape, integer=True) for group in GROUPS}
    # An extra heat is paid as its furnace's, and lets both that furnace and its reactor melt one more.
    model.cost[extra["furnaces"]] = table("furnaces", prices)
    model.cost[extra["reactors"]] = table("reactors", prices) * np.where(table("reactors", capacities.own), 1e-3, 1)
    model.cost[extra["operations"]] = table("operations", prices) * HOUR
    locks = shares.locks.sum(axis=2)
    rows = model.rows(locks.shape, upper=table("furnaces", capacities.own) - locks)
    model.add(rows[:, :, None], relaxation.heats)
    model.add(rows, extra["furnaces"], -1.0)
    rows = model.rows(locks.shape, upper=0.0)
    model.add(rows, extra["furnaces"])
    model.add(rows[:, :, None], relaxation.heats, -1.0)
    locked = equipment.reactor_heats - shares.reactor_heats
    rows = model.rows(locked.shape, upper=table("reactors", capacities.own) - locked)
    model.add(rows[:, equipment.reactor, None], relaxation.heats)
    model.add(rows, extra["reactors"], -1.0)
    rows = model.rows(locked.shape, upper=0.0)
    model.add(rows, extra["reactors"])
    model.add(rows[:, equipment.reactor], extra["furnaces"], -1.0)

    own, limits = shares_of(problem), problem.cycle_problem(0).minute_limits()
    place, entry = own.needs.entries_of(relaxation.item)
    rows = model.rows(
        own.room.shape, upper=np.where(np.arange(own.needs.width) < own.needs.width - 1, own.room, np.inf)
    )
    model.add(rows[relaxation.cycle[place], own.needs.column[entry]], relaxation.share[place], own.needs.amount[entry])
    column = {name: at for at, name in enumerate(names["operations"])}
    for index, limit in enumerate(own.equipment.minute_limit.tolist()):
        if members := [column[name] for name in limits[limit].operations if name in column]:
            model.add(rows[:, index, None], extra["operations"][:, members], -HOUR)
    # An item that its tooling keeps late is left out, at a cost above that of any heats and hours that it could need.
    tooled = np.unique(own.needs.row[~own.equipment.is_load[own.needs.column]])
    model.upper[relaxation.elsewhere[tooled]] = 1
    model.cost[relaxation.elsewhere[tooled]] = SHUT * model.cost.max(initial=1.0) * kept[tooled].any(axis=1)

    values = mip.solve(model, stop.share(0.4), relax=True).values
    whole = mip.solve(model, stop, gap=0.02).values
    if (values := values if whole is None else whole) is None:
        return Counter()
    amounts: Amounts = Counter()
    for group in GROUPS:
        found = np.ceil(values[extra[group]] - 1e-6).astype(int) * (HOUR if group == "operations" else 1)
        amounts.update({keys[group][at][index]: int(found[at, index]) for at, index in np.argwhere(found > 0)})
    return amounts
