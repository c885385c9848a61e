"""What lateness, stock and cutting a line cost a plant that plans for dates, after the planner's weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dss.core.choices import Choices
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.coming_orders import ROOM_STEPS
from dss.kinds.cycle.planning.lookahead.workload import Workload
from dss.kinds.cycle.planning.timing import Window
from dss.kinds.demand import Demand
from dss.kinds.premiums import Premiums

# A late line costs more than a thin heat and its wash, so that no date is missed to save them.
LATE_LINE_HEATS, LEAST_LATE_LINE_COST = 3.0, 400.0
LATENESS_PER_PRIORITY = 0.4
MARGIN_SHARE_PER_LATE_CYCLE = 0.05
PRICE_SHARE_PER_CYCLE_WAITED = 0.005
# Each cycle by which a promise is missed costs as much as this many cycles of ordinary lateness.
PROMISE_FACTOR = 50.0
# Lines that are due now cost more by the rate of lateness that this share of the later work stays under.
TOP_SHARE = 0.9
# In cheapest heats: what a cut costs, and what it costs on top of that if it goes across cycles.
SPLIT_HEATS, PARTIAL_HEATS = 0.3, 0.2
LEAST_LOT_SHARE = 0.15
# Work that the next cycle pours more than so many cycles early pays this much more for its stock in the further ones:
# it gives up the chance of better company, and takes room from work that is due sooner.
FAR_EARLY_CYCLES, FAR_EARLY_SHARE = 3, 0.5
LEAST_MELT_WEIGHT = 0.001


@dataclass(frozen=True, slots=True)
class LineCosts:
    """For the whole line. `late` is for each cycle late and `delay` times the square of the delay, both by term."""

    late: dict[str, float]
    delay: dict[str, float]
    promise: float
    holding: float
    far_early: float
    premium: float
    split: float
    partial: float
    min_lot: int
    small_lot: float
    unplanned: float


class BookCosts:
    def __init__(
        self,
        equipment: JobbingEquipment,
        choices: Choices,
        lines: Sequence[Demand],
        windows: Sequence[Window],
        workload: Workload,
    ) -> None:
        self.plant, self.weight, self.premiums = equipment.plant, choices.weight, Premiums(choices)
        self.workload, self.equipment, self.largest_kg = workload, equipment, equipment.largest_heat_kg
        self.melt_weight = max(LEAST_MELT_WEIGHT, self.weight("melting"))
        heat_costs = [furnace.heat_cost for furnace in equipment.furnaces]
        self.dearest_heat = max(heat_costs) * self.melt_weight
        self.late_line = self.plant.late_line_cost
        if self.late_line is None:
            self.late_line = max(LEAST_LATE_LINE_COST, LATE_LINE_HEATS * max(heat_costs))
        self.cheapest_heat = min(heat_costs) or LEAST_LATE_LINE_COST / 10
        per_kg = ((each.heat_cost - each.economy) / each.usable_kg for each in equipment.furnaces if each.usable_kg)
        self.cheapest_kg = self.melt_weight * max(0.0, min(per_kg, default=0.0))
        late = [self._late(line, window) for line, window in zip(lines, windows, strict=True)]
        loads, total_load = workload.loads, float(workload.loads.sum())
        # What one usual cycle's work costs for each cycle that it is late.
        self.cycle_late = sum(each["due_date"] for each in late) / total_load if total_load else 0.0
        later = np.array([window.due > 0 for window in windows], dtype=bool) & (loads > 0)
        top_rate = _top_rate(np.array([sum(each.values()) for each in late])[later], loads[later])
        least_rate = 1.25 * sum(share for _, share in ROOM_STEPS) * self.cycle_late
        for each, window, load in zip(late, windows, loads.tolist(), strict=True):
            # No line is late to leave room for orders that may never come, nor while later work takes its place.
            each["due_date"] = max(each["due_date"], least_rate * load)
            each["due_date"] += top_rate * load * min(1.0, self.weight("due_date")) * (window.due <= 0)
        self.lines = [self._line(*each) for each in zip(lines, windows, late, workload.needs, strict=True)]

    def _late(self, line: Demand, window: Window) -> dict[str, float]:
        """By term, what one cycle late costs. A line that is priced below its cost counts at its cost."""
        price = max(line.revenue, line.revenue - line.margin)
        lateness = price * self.plant.late_penalty_pct / 100
        return self._weighted(
            due_date=lateness,
            customer=lateness * LATENESS_PER_PRIORITY * line.priority,
            margin=max(0.0, line.margin) * MARGIN_SHARE_PER_LATE_CYCLE,
            waiting=price * PRICE_SHARE_PER_CYCLE_WAITED * window.cycles_waited,
        )

    def _line(self, line: Demand, window: Window, late: dict[str, float], needs: np.ndarray) -> LineCosts:
        # A late line makes those that ship with it late too.
        late_lines = self.late_line * (line.group.lines if line.group else 1)
        delay = self._weighted(
            due_date=late_lines,
            customer=late_lines * LATENESS_PER_PRIORITY * line.priority,
            waiting=self.plant.waiting_cost * window.cycles_waited,
        )
        one_cycle_late = sum(late.values()) + sum(delay.values())
        holding = (line.revenue - line.margin) * self.plant.holding_pct / 100 * self.weight("stock")
        most_holding = holding * max(0, window.due - window.not_too_early)
        premium, whole = self.premiums.on(line) * self.weight("adjustment"), self.weight("whole_lines")
        per_heat = math.floor(max(1.0, self.largest_kg[line.alloy] / max(line.mould_kg, 1e-6)))
        heats, load = math.ceil(line.moulds / per_heat), float(self.workload.shares(needs).max())
        per_cycle = min([line.moulds / max(1.0, load), *self.equipment.limits_on(line.part).values()])
        split, partial = whole * SPLIT_HEATS * self.cheapest_heat, whole * PARTIAL_HEATS * self.cheapest_heat
        partial += min(1.0, whole) * most_holding * (heats == 1)
        small_lot = whole * (self.late_line + self.cheapest_heat + sum(late.values()) * LEAST_LOT_SHARE)
        making = (
            max(heats, self.equipment.cycles_to_mould(line)) * (2 * self.dearest_heat + split + partial + small_lot)
            + 2 * most_holding
            + abs(premium)
        )
        return LineCosts(
            late=late,
            delay=delay,
            promise=PROMISE_FACTOR * max(one_cycle_late, self.late_line, self.dearest_heat),
            holding=holding,
            far_early=FAR_EARLY_SHARE * holding * max(0, window.due - FAR_EARLY_CYCLES),
            premium=premium,
            split=split,
            partial=partial,
            min_lot=max(1, min(math.ceil(LEAST_LOT_SHARE * line.moulds), int(min(per_heat, per_cycle) / 3))),
            small_lot=small_lot,
            unplanned=2 * (making + one_cycle_late) + LEAST_LATE_LINE_COST,
        )

    def _weighted(self, **amounts: float) -> dict[str, float]:
        return {term: amount * self.weight(term) for term, amount in amounts.items()}


def _top_rate(costs: np.ndarray, loads: np.ndarray) -> float:
    """A high quantile of cost per load, weighted by load so that one small, costly line does not set it."""
    if not len(loads):
        return 0.0
    return float(np.quantile(costs / loads, TOP_SHARE, weights=loads, method="inverted_cdf"))
