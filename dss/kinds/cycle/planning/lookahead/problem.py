"""The whole order book as a `lookahead` problem file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dss.core.choices import Choices
from dss.core.snapshot import ProblemFile
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.columns import column, money, rows, total
from dss.kinds.cycle.planning.lookahead.coming_orders import Arrivals, ComingOrders
from dss.kinds.cycle.planning.lookahead.costs import BookCosts
from dss.kinds.cycle.planning.lookahead.savings import Savings
from dss.kinds.cycle.planning.lookahead.workload import USABLE_SHARE, Workload
from dss.kinds.cycle.planning.timing import Timing, Window
from dss.kinds.demand import Demand, held_demand

# A line that is due, or whose pattern is ready, further ahead than this many cycles is left out of the look-ahead.
FURTHEST_DUE = 160


class LookaheadBuilder:
    """Builds the look-ahead's problem from the lines that some cycle can pour, the accepted quotes' among them.

    `book` has the lines as they were read, where joint heats make `demand` state some of them otherwise.
    """

    def __init__(
        self,
        equipment: JobbingEquipment,
        demand: Sequence[Demand],
        cycle: int,
        choices: Choices,
        book: Sequence[Demand] | None = None,
    ) -> None:
        self.cycle, self.choices = cycle, choices
        self.timing = timing = Timing(equipment, cycle)
        held, largest_kg = held_demand(equipment.plant, equipment.operations), equipment.largest_heat_kg
        # A quote whose cycle has gone by without an order holds nothing.
        in_force = [line for line in held if timing.window(line).slack >= 0]
        self.wanted_now = {key for key, side in choices.pins.items() if side == "in"}
        self.wanted_now |= {key for heat in choices.locked for key, count in heat.items.items() if count}
        self.lines, self.windows = list[Demand](), list[Window]()
        for line in (*demand, *in_force):
            if line.moulds and largest_kg[line.alloy] and timing.obstacle(line) is None:
                window = timing.window(line)
                if max(window.pattern_ready, 0 if line.key in self.wanted_now else window.slack) <= FURTHEST_DUE:
                    self.lines.append(line)
                    self.windows.append(window)
        self.index = {line.key: index for index, line in enumerate(self.lines)}
        self.held = [line.key for line in in_force if line.key in self.index]
        self.equipment = equipment = equipment.limiting(self.lines, choices)
        self.workload = Workload(equipment, cycle, choices, self.lines, self.windows)
        self.latest_starts = self.workload.latest_starts(self.lines, self.windows)
        for index, start in self.latest_starts.items():
            self.windows[index] = replace(
                self.windows[index], not_too_early=min(self.windows[index].not_too_early, start)
            )
        for index in np.flatnonzero(self.workload.loads > 1).tolist():
            # A line that fills several cycles may start in time to finish by its date.
            window, cycles = self.windows[index], math.ceil(self.workload.loads[index] / USABLE_SHARE)
            self.windows[index] = replace(
                window, not_too_early=max(0, min(window.not_too_early, window.due + 1 - cycles))
            )
        self.costs = BookCosts(equipment, choices, self.lines, self.windows, self.workload)
        arrivals = Arrivals.of(equipment.plant, equipment.operations, cycle, book or demand)
        self.coming = ComingOrders(timing, self.workload, self.lines, self.windows, arrivals)

    @cached_property
    def savings(self) -> Savings:
        return Savings(self.equipment, self.lines, self._start_windows, self.costs, self.coming)

    @cached_property
    def _start_windows(self) -> list[Window]:
        """To a method that plans one cycle, a line that its pattern spreads over several is due when it must start."""
        return [
            replace(window, due=min(window.due, self.latest_starts[index])) if index in self.latest_starts else window
            for index, window in enumerate(self.windows)
        ]

    def earliest(self, key: str) -> int:
        """A pin or a lock overrules the plant's limit on early work, but not a pattern that is not ready."""
        window = self.windows[self.index[key]]
        return max(window.pattern_ready, 0 if key in self.wanted_now else window.not_too_early)

    def terms(self, key: str) -> dict[str, float]:
        index = self.index.get(key)
        return {} if index is None else self._terms[index]

    def cycle_costs(self, key: str) -> dict[str, float]:
        """The money fields of the line's item in a `cycle` problem, whose heats cost what they really do."""
        return self._cycle_costs[self.index[key]]

    @cached_property
    def _terms(self) -> list[dict[str, float]]:
        return rows({term: amounts.tolist() for term, amounts in self.savings.terms.items()})

    @cached_property
    def _cycle_costs(self) -> list[dict[str, float]]:
        costs, scale, on_finishing = self.costs.lines, self.costs.melt_weight, total(self.savings.on_finishing)
        return rows(
            {
                "value": money(total(self.savings.terms) / scale / self.costs.moulds),
                "split_cost": money(costs.split / scale),
                "partial_cost": money((costs.partial + on_finishing * (costs.min_lot > 1) / 3) / scale),
            }
        )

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
                "cycles": [self._cycle(ahead, codes) for ahead in range(self.workload.cycles)],
                "items": self._items(),
                "locked": locked,
            }
            | tooling
        )

    def _cycle(self, ahead: int, codes: dict[str, set[str]]) -> dict[str, Any]:
        own, usual = self.workload.capacities[ahead], self.workload.usual
        steps = self.coming.room(ahead)
        costs = money(np.array([share for _, share in steps]) * self.costs.cycle_late)
        room = [
            {"above": round(above, 4), "cost": cost}
            for (above, _), cost in zip(steps, costs, strict=True)
            if above < 1 and cost
        ]
        shares = self.coming.spare_shares(ahead).items()
        # Rounded down, as no empty heat may be worth more than it costs.
        spare = {
            alloy: worth for alloy, share in shares if (worth := math.floor(1e6 * share * self.costs.cheapest_kg) / 1e6)
        }
        return {"id": str(self.cycle + ahead), "load_costs": room, "spare_values": spare} | {
            group: {
                code: round(amount, 4)
                for code, amount in getattr(own, group).items()
                if amount != getattr(usual, group).get(code) and code in known
            }
            for group, known in codes.items()
        }

    def _items(self) -> list[dict[str, Any]]:
        lines, windows, costs, moulds = self.lines, self.windows, self.costs.lines, self.costs.moulds
        earliest, pins = [self.earliest(line.key) for line in lines], self.choices.pins
        # The next cycle cannot pour a quote, so it keeps room for one only where no later cycle will do.
        for_quote = np.where(column(windows, "slack") > 0, -costs.promise / 20, 0.0)
        premium = np.where(column(lines, "id") != 0, costs.premium - costs.far_early, for_quote)
        own = rows(
            {
                "pin": [None if first else pins.get(line.key) for line, first in zip(lines, earliest, strict=True)],
                "earliest": earliest,
                "due": [window.due for window in windows],
                "promised": [window.promised for window in windows],
                "late_cost": money(total(costs.late) / moulds),
                "delay_cost": money(total(costs.delay)),
                "promise_cost": money(np.where(np.isnan(column(windows, "promised")), 0.0, costs.promise)),
                "holding_cost": money(costs.holding / moulds),
                "premium": money(premium / moulds),
                "split_cost": money(costs.split),
                "partial_cost": money(costs.partial),
                "min_lot": costs.min_lot.tolist(),
                "small_lot_cost": money(costs.small_lot),
                "unplanned_cost": money(costs.unplanned),
            }
        )
        return [self.equipment.item_fields(line) | fields for line, fields in zip(lines, own, strict=True)]
