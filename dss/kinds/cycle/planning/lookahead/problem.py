"""The whole order book as a `lookahead` problem file."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dss.core.choices import Choices
from dss.core.snapshot import ProblemFile
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.coming_orders import Arrivals, ComingOrders
from dss.kinds.cycle.planning.lookahead.costs import BookCosts
from dss.kinds.cycle.planning.lookahead.savings import Savings
from dss.kinds.cycle.planning.lookahead.workload import USABLE_SHARE, Workload
from dss.kinds.cycle.planning.timing import Timing, Window
from dss.kinds.demand import Demand, held_demand
from solvers.core.base import LARGEST_NUMBER

# A line that is due, or whose pattern is ready, further ahead than this many cycles is left out of the look-ahead.
FURTHEST_DUE = 160


class LookaheadBuilder:
    """Builds the look-ahead's problem from the lines that some cycle can pour, the accepted quotes' among them."""

    def __init__(self, equipment: JobbingEquipment, demand: Iterable[Demand], cycle: int, choices: Choices) -> None:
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
        arrivals = Arrivals.of(equipment.plant, equipment.operations, cycle)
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
        return {} if index is None else self.savings.terms(index, self.lines[index], self._start_windows[index])

    def cycle_costs(self, key: str, value: float) -> dict[str, float]:
        """The money fields of the line's item in a `cycle` problem, whose heats cost what they really do."""
        index, scale = self.index[key], self.costs.melt_weight
        costs, on_finishing = self.costs.lines[index], self.savings.on_finishing(index, self._start_windows[index])
        return {
            "value": _money(value / scale / self.lines[index].moulds),
            "split_cost": _money(costs.split / scale),
            "partial_cost": _money((costs.partial + sum(on_finishing.values()) * (costs.min_lot > 1) / 3) / scale),
        }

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
                "items": [self._item(index) for index in range(len(self.lines))],
                "locked": locked,
            }
            | tooling
        )

    def _cycle(self, ahead: int, codes: dict[str, set[str]]) -> dict[str, Any]:
        own, usual = self.workload.capacities[ahead], self.workload.usual
        room = [
            {"above": round(above, 4), "cost": cost}
            for above, share in self.coming.room(ahead)
            if above < 1 and (cost := _money(share * self.costs.cycle_late))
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

    def _item(self, index: int) -> dict[str, Any]:
        line, window, costs = self.lines[index], self.windows[index], self.costs.lines[index]
        moulds, earliest = line.moulds, self.earliest(line.key)
        # The next cycle cannot pour a quote, so it keeps room for one only where no later cycle will do.
        premium = costs.premium - costs.far_early if line.id else -costs.promise / 20
        return self.equipment.item_fields(line) | {
            "pin": None if earliest else self.choices.pins.get(line.key),
            "earliest": earliest,
            "due": window.due,
            "promised": window.promised,
            "late_cost": _money(sum(costs.late.values()) / moulds),
            "delay_cost": _money(sum(costs.delay.values())),
            "promise_cost": 0.0 if window.promised is None else _money(costs.promise),
            "holding_cost": _money(costs.holding / moulds),
            "premium": _money(premium / moulds) if line.id or window.slack > 0 else 0.0,
            "split_cost": _money(costs.split),
            "partial_cost": _money(costs.partial),
            "min_lot": costs.min_lot,
            "small_lot_cost": _money(costs.small_lot),
            "unplanned_cost": _money(costs.unplanned),
        }


def _money(amount: float) -> float:
    return round(max(-LARGEST_NUMBER, min(LARGEST_NUMBER, float(amount))), 6)
