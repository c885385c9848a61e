"""The whole order book as a `lookahead` problem file."""

import math
from typing import Any

import numpy as np

from dss.core.choices import Choices
from dss.core.snapshot import ProblemFile
from dss.kinds.cycle.planning.lookahead.columns import money, rows, total
from dss.kinds.cycle.planning.lookahead.costs import BookCosts
from dss.kinds.cycle.planning.lookahead.savings import Savings
from dss.kinds.cycle.planning.lookahead.timed_book import TimedBook


class LookaheadBuilder:
    """Puts the planner's weights and premiums on a book. Lists are by the book's lines."""

    def __init__(self, book: TimedBook, choices: Choices) -> None:
        self.book, self.equipment = book, book.equipment
        self.costs = BookCosts(book, choices)
        self.savings = Savings(book, self.costs)

    def terms(self) -> list[dict[str, float]]:
        return rows({term: amounts.tolist() for term, amounts in self.savings.terms.items()})

    def terms_of(self, index: int) -> dict[str, float]:
        return {term: float(amounts[index]) for term, amounts in self.savings.terms.items()}

    def cycle_items(self) -> list[dict[str, Any]]:
        """Each line as an item of a `cycle` problem, whose heats cost what they really do."""
        costs, scale, on_finishing = self.costs.lines, self.costs.melt_weight, total(self.savings.on_finishing)
        own: dict[str, list[Any]] = {
            "pin": [self.book.pins.get(line.key) for line in self.book.lines],
            "value": money(total(self.savings.terms) / scale / self.costs.moulds),
            "split_cost": money(costs.split / scale),
            "partial_cost": money((costs.partial + on_finishing * (costs.min_lot > 1) / 3) / scale),
        }
        return rows(own, self.book.items)

    def problem(self, locked: list[dict[str, Any]]) -> ProblemFile:
        equipment = self.equipment.usual_problem_file()
        codes = {group: {each["id"] for each in equipment[group]} for group in ("reactors", "furnaces", "operations")}
        tooling = {"tooling": list(self.equipment.mould_limits)} if self.equipment.mould_limits else {}
        return (
            equipment
            | {
                "kind": "lookahead",
                "wash_alloy": self.equipment.wash_alloy,
                "melt_weight": self.costs.melt_weight,
                "cycles": [self._cycle(ahead, codes) for ahead in range(self.book.workload.cycles)],
                "items": self._items(),
                "locked": locked,
            }
            | tooling
        )

    def _cycle(self, ahead: int, codes: dict[str, set[str]]) -> dict[str, Any]:
        own, usual = self.book.workload.capacities[ahead], self.book.workload.usual
        steps = self.book.coming.room(ahead)
        costs = money(np.array([share for _, share in steps]) * self.costs.cycle_late)
        room = [
            {"above": round(above, 4), "cost": cost}
            for (above, _), cost in zip(steps, costs, strict=True)
            if above < 1 and cost
        ]
        shares = self.book.coming.spare_shares(ahead).items()
        # Rounded down, as no empty heat may be worth more than it costs.
        spare = {
            alloy: worth for alloy, share in shares if (worth := math.floor(1e6 * share * self.costs.cheapest_kg) / 1e6)
        }
        return {"id": str(self.book.cycle + ahead), "load_costs": room, "spare_values": spare} | {
            group: {
                code: round(amount, 4)
                for code, amount in getattr(own, group).items()
                if amount != getattr(usual, group).get(code) and code in known
            }
            for group, known in codes.items()
        }

    def _items(self) -> list[dict[str, Any]]:
        book, costs, moulds = self.book, self.costs.lines, self.costs.moulds
        # The next cycle cannot pour a quote, so it keeps room for one only where no later cycle will do.
        for_quote = np.where(book.of_windows("slack") > 0, -costs.promise / 20, 0.0)
        premium = np.where(book.of_lines("id") != 0, costs.premium - costs.far_early, for_quote)
        pins = [
            None if first else book.pins.get(line.key) for line, first in zip(book.lines, book.earliest, strict=True)
        ]
        own = {
            "pin": pins,
            "earliest": book.earliest,
            "due": [window.due for window in book.windows],
            "promised": [window.promised for window in book.windows],
            "late_cost": money(total(costs.late) / moulds),
            "delay_cost": money(total(costs.delay)),
            "promise_cost": money(np.where(np.isnan(book.of_windows("promised")), 0.0, costs.promise)),
            "holding_cost": money(costs.holding / moulds),
            "premium": money(premium / moulds),
            "split_cost": money(costs.split),
            "partial_cost": money(costs.partial),
            "min_lot": costs.min_lot.tolist(),
            "small_lot_cost": money(costs.small_lot),
            "unplanned_cost": money(costs.unplanned),
        }
        return rows(own, book.items)
