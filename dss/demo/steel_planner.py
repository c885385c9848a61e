"""Plans the demo's past cycles. The real methods would first have to be compiled, and the demo must start at once."""

from collections import defaultdict
from dataclasses import dataclass

from solvers import check
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Furnace, Item, Problem

# What a minute of any operation is taken to be worth. Each price gives one plan, and the best is kept.
MINUTE_PRICES = (0.5, 2.0)


def plan_cycle(problem: Problem) -> Plan:
    plans = (Plan(heats=Draft(problem, price).heats()) for price in MINUTE_PRICES)
    scored = (plan.model_copy(update={"method": "demo", "objective": check(problem, plan).objective}) for plan in plans)
    return max(scored, key=lambda plan: plan.objective or 0.0)


@dataclass
class Charge:
    heat: Heat
    worth: float
    minutes_left: list[float]


class Draft:
    """Melts the heat that pays most, again and again, charging each mould for its minutes."""

    def __init__(self, problem: Problem, minute_price: float) -> None:
        self.problem = problem
        limits = _limits(problem)
        self.minutes_left = list(limits.values())
        self.needs = {
            item.id: [sum(item.minutes.get(name, 0) for name in names) for names in limits] for item in problem.items
        }
        self.worth = {item.id: item.value - minute_price * sum(item.minutes.values()) for item in problem.items}
        self.moulds_left = {item.id: item.quantity for item in problem.items}
        self.last = {furnace.id: furnace.last_alloy for furnace in problem.furnaces}
        self.queues: dict[str, list[Item]] = defaultdict(list)
        for item in sorted(problem.items, key=lambda item: -self.worth[item.id] / item.weight_kg):
            self.queues[item.alloy].append(item)

    def heats(self) -> list[Heat]:
        heats: list[Heat] = []
        turns = {reactor.id: reactor.max_heats for reactor in self.problem.reactors}
        while charges := [
            (self._charge(furnace, alloy), furnace)
            for furnace in self.problem.furnaces
            if furnace.max_heats != sum(heat.furnace == furnace.id for heat in heats)
            for alloy in self.queues
            if turns[furnace.reactor] and [self.last[furnace.id], alloy] not in self.problem.forbidden
        ]:
            best, furnace = max(charges, key=lambda option: option[0].worth)
            if not best.heat.items:
                break
            heats.append(best.heat)
            turns[furnace.reactor] -= 1
            self.last[furnace.id], self.minutes_left = best.heat.alloy, best.minutes_left
            for key, moulds in best.heat.items.items():
                self.moulds_left[key] -= moulds
        return heats

    def _charge(self, furnace: Furnace, alloy: str) -> Charge:
        room_kg, left, worth, loads = furnace.capacity_kg, self.minutes_left, -furnace.heat_cost, {}
        for item in self.queues[alloy]:
            if item.weight_kg > room_kg or not self.moulds_left[item.id]:
                continue
            needs = list(zip(left, self.needs[item.id], strict=True))
            room = min([room_kg // item.weight_kg, *(free // need for free, need in needs if need)])
            moulds = min(self.moulds_left[item.id], int(room))
            if moulds >= (item.quantity if item.all_or_none else 1):
                loads[item.id] = moulds
                room_kg -= moulds * item.weight_kg
                worth += moulds * self.worth[item.id]
                left = [free - moulds * need for free, need in needs]
        return Charge(Heat(furnace=furnace.id, alloy=alloy, items=loads), worth, left)


def _limits(problem: Problem) -> dict[tuple[str, ...], float]:
    """Minutes, by the operations that draw on them: each alone, and those of a stage that exchange time."""
    limits: dict[tuple[str, ...], float] = {
        (step.id,): step.capacity_min + step.exchange_min for step in problem.operations
    }
    for stage in dict.fromkeys(step.stage for step in problem.operations):
        if sharing := [step for step in problem.operations if step.stage == stage and step.exchange_min]:
            limits[tuple(step.id for step in sharing)] = sum(step.capacity_min for step in sharing)
    return limits
