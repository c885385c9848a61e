"""A look-ahead plan read against the order book: when each line is poured, what is late, and what it really costs."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from dss.core.snapshot import LineFacts
from dss.models import Run
from solvers.core.base import gap
from solvers.cycle.check import melt_cost
from solvers.cycle.plan import Heat, Plan
from solvers.lookahead.problem import Problem


@dataclass
class CycleAhead:
    """`heats` are as in a plan file, and `finished` the keys of the order lines whose last moulds it pours."""

    book: "BookPlan"
    number: int
    delivery: date
    heats: list[dict[str, Any]]
    last_alloys: dict[str, str]
    finished: list[str] = field(default_factory=list)

    @cached_property
    def problem(self) -> dict[str, Any]:
        """Its `cycle` problem file, with only the items that it pours."""
        ahead, poured = self.number - self.book.first, dict.fromkeys(k for heat in self.heats for k in heat["items"])
        items = [self.book.items[key] | {"value": 0.0} for key in poured]
        single = self.book.equipment.cycle_problem(ahead, (), self.last_alloys).model_dump()
        return single | {"items": items, "locked": [] if ahead else self.book.locked}

    @cached_property
    def melt_cost(self) -> float:
        heats = [Heat.model_construct(furnace=heat["furnace"], alloy=heat["alloy"]) for heat in self.heats]
        return melt_cost(self.book.equipment.cycle_problem(0), Plan.model_construct(heats=heats))


class BookPlan:
    """`cycles` runs from the next cycle to the last that has heats. `moulds` are by key and cycle number."""

    def __init__(self, problem: dict[str, Any], plan: dict[str, Any], lines: list[LineFacts], facts: dict[str, Any]):
        self.plan, self.facts, self.locked = plan, facts, problem.get("locked", [])
        self.lines = {line["key"]: line for line in lines}
        self.items = {item["id"]: item for item in problem["items"]}
        self.equipment = Problem.model_validate(problem | {"items": [], "locked": []})
        self.first = int(problem["cycles"][0]["id"])
        self.moulds: dict[str, dict[int, int]] = defaultdict(dict)
        self.cycles: list[CycleAhead] = []
        planned, last_alloys = {int(each["id"]): each["heats"] for each in plan["cycles"]}, dict[str, str]()
        for number in range(self.first, max(planned, default=self.first) + 1):
            heats = planned.get(number, [])
            self.cycles.append(CycleAhead(self, number, self.delivery_of(number), heats, dict(last_alloys)))
            for heat in heats:
                last_alloys[heat["furnace"]] = heat["alloy"]
                for key, count in heat["items"].items():
                    self.moulds[key][number] = self.moulds[key].get(number, 0) + count
        self.moulds = dict(self.moulds)
        for key in self.moulds.keys() & self.lines.keys():
            if (last := self.finish(key)) is not None:
                self.cycles[last - self.first].finished.append(key)
        for cycle in self.cycles:
            cycle.finished.sort()

    def delivery_of(self, number: int) -> date:
        days = (number - self.first) * self.facts["period_days"]
        return date.fromisoformat(self.facts["delivery"]) + timedelta(days=days)

    def finish(self, key: str) -> int | None:
        """The number of the cycle that pours the line's last mould, or None if the plan does not finish it."""
        by_cycle = self.moulds.get(key)
        return max(by_cycle) if by_cycle and sum(by_cycle.values()) >= self.items[key]["quantity"] else None

    def delivery(self, key: str) -> date | None:
        return None if (number := self.finish(key)) is None else self.delivery_of(number)

    @cached_property
    def late(self) -> set[str]:
        """The order lines that miss their dates, or that no cycle finishes. Lines on hold are not late."""
        planned = (key for key in self.items if key in self.lines)
        return {key for key in planned if self._is_late(key, self.lines[key]["slack"])} | self._late_unplanned

    @cached_property
    def fewest_late(self) -> int | None:
        """Proved: no plan has fewer late lines. The proof counts quotes too, any of which might be the late ones."""
        if (fewest := self.plan.get("fewest_late")) is None:
            return None
        certain = sum(item["earliest"] > self.lines[k]["slack"] for k, item in self.items.items() if k in self.lines)
        return max(certain, fewest - len(self.items.keys() - self.lines.keys())) + len(self._late_unplanned)

    @property
    def gap(self) -> float | None:
        objective, bound = self.plan.get("objective"), self.plan.get("bound")
        return None if objective is None or bound is None else gap(objective, bound)

    @cached_property
    def melt_cost(self) -> float:
        return sum(cycle.melt_cost for cycle in self.cycles)

    @cached_property
    def lateness_cost(self) -> float:
        """The plant's share of the price for each casting and cycle late. What is not planned waits to the end."""
        end, total = self.first + len(self.equipment.cycles), 0.0
        for key, line in self.lines.items():
            if key in self.items:
                by_cycle = self.moulds.get(key, {})
                lots = [*by_cycle.items(), (end, line["moulds"] - sum(by_cycle.values()))]
                cycles = sum(count * max(0, number - self.first - line["slack"]) for number, count in lots)
                total += line["revenue"] * cycles / line["moulds"]
        return total * self.facts["late_pct"] / 100

    @cached_property
    def stock_cost(self) -> float:
        """The plant's share of the cost for each casting and cycle early."""
        total = 0.0
        for key, by_cycle in self.moulds.items():
            if line := self.lines.get(key):
                cycles = sum(count * max(0, self.first + line["slack"] - number) for number, count in by_cycle.items())
                total += (line["revenue"] - line["margin"]) * cycles / line["moulds"]
        return total * self.facts["stock_pct"] / 100

    @property
    def cost(self) -> float:
        return self.melt_cost + self.lateness_cost + self.stock_cost

    def _is_late(self, key: str, slack: int) -> bool:
        number = self.finish(key)
        return number is None or number > self.first + slack

    @cached_property
    def _late_unplanned(self) -> set[str]:
        """Of the lines outside the look-ahead, those that are late whatever it does."""
        return {
            key
            for key, line in self.lines.items()
            if key not in self.items
            and (line["waits"] == "too_heavy" or (line["waits"] == "stock" and line["slack"] < 0))
        }


def book_plan_of(run: Run) -> BookPlan | None:
    if run.lookahead is None or (given := run.input).lookahead is None:
        return None
    return BookPlan(given.lookahead, run.lookahead, given.lines, given.facts)
