"""What lateness, stock and cutting a line cost a plant that plans for dates, after the planner's weights."""

from dataclasses import dataclass

import numpy as np

from dss.core.choices import Choices
from dss.kinds.cycle.planning.lookahead.columns import total
from dss.kinds.cycle.planning.lookahead.coming_orders import ROOM_STEPS
from dss.kinds.cycle.planning.lookahead.timed_book import TimedBook
from dss.kinds.premiums import Premiums
from solvers.cycle.arrays import Floats, Ints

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
    """By line, for all of it. `late` is for each cycle late and `delay` times the square of the delay, both by term."""

    late: dict[str, Floats]
    delay: dict[str, Floats]
    promise: Floats
    holding: Floats
    far_early: Floats
    premium: Floats
    split: Floats
    partial: Floats
    min_lot: Ints
    small_lot: Floats
    unplanned: Floats


class BookCosts:
    def __init__(self, book: TimedBook, choices: Choices) -> None:
        self.book, equipment, workload = book, book.equipment, book.workload
        self.plant, self.weight, self.premiums = equipment.plant, choices.weight, Premiums(choices)
        self.melt_weight = max(LEAST_MELT_WEIGHT, self.weight("melting"))
        heat_costs = [furnace.heat_cost for furnace in equipment.furnaces]
        self.dearest_heat = max(heat_costs) * self.melt_weight
        own_cost = self.plant.late_line_cost
        self.late_line = max(LEAST_LATE_LINE_COST, LATE_LINE_HEATS * max(heat_costs)) if own_cost is None else own_cost
        self.cheapest_heat = min(heat_costs) or LEAST_LATE_LINE_COST / 10
        per_kg = ((each.heat_cost - each.economy) / each.usable_kg for each in equipment.furnaces if each.usable_kg)
        self.cheapest_kg = self.melt_weight * max(0.0, min(per_kg, default=0.0))
        self.moulds, self.mould_kg = book.of_lines("moulds"), book.of_lines("mould_kg")
        self._revenue, self._margin = book.of_lines("revenue"), book.of_lines("margin")
        self._priority, self._waited = book.of_lines("priority"), book.of_windows("cycles_waited")
        late, due = self._late(), book.of_windows("due")
        loads, total_load = workload.loads, float(workload.loads.sum())
        # What one usual cycle's work costs for each cycle that it is late.
        self.cycle_late: float = sum(late["due_date"].tolist()) / total_load if total_load else 0.0
        later = (due > 0) & (loads > 0)
        top_rate = _top_rate(total(late)[later], loads[later])
        least_rate = 1.25 * sum(share for _, share in ROOM_STEPS) * self.cycle_late
        # No line is late to leave room for orders that may never come, nor while later work takes its place.
        late["due_date"] = np.maximum(late["due_date"], least_rate * loads)
        late["due_date"] += top_rate * loads * min(1.0, self.weight("due_date")) * (due <= 0)
        self.lines = self._lines(late, due, book.of_windows("not_too_early"))

    def _late(self) -> dict[str, Floats]:
        """By term, what one cycle late costs. A line that is priced below its cost counts at its cost."""
        price = np.maximum(self._revenue, self._revenue - self._margin)
        lateness = price * self.plant.late_penalty_pct / 100
        return self._weighted(
            due_date=lateness,
            customer=lateness * LATENESS_PER_PRIORITY * self._priority,
            margin=np.maximum(0.0, self._margin) * MARGIN_SHARE_PER_LATE_CYCLE,
            waiting=price * PRICE_SHARE_PER_CYCLE_WAITED * self._waited,
        )

    def _lines(self, late: dict[str, Floats], due: Floats, not_too_early: Floats) -> LineCosts:
        book, lines, moulds = self.book, self.book.lines, self.moulds
        # A late line makes those that ship with it late too.
        late_lines = self.late_line * book.lines_shipped_together
        delay = self._weighted(
            due_date=late_lines,
            customer=late_lines * LATENESS_PER_PRIORITY * self._priority,
            waiting=self.plant.waiting_cost * self._waited,
        )
        one_cycle_late = total(late) + total(delay)
        holding = (self._revenue - self._margin) * self.plant.holding_pct / 100 * self.weight("stock")
        most_holding = holding * np.maximum(0, due - not_too_early)
        premiums = [self.premiums.on(line) for line in lines] if self.premiums.by_name else np.zeros(len(lines))
        premium, whole = np.array(premiums, dtype=float) * self.weight("adjustment"), self.weight("whole_lines")
        per_heat = book.workload.per_heat
        heats = np.ceil(moulds / per_heat)
        per_cycle = np.minimum(moulds / np.maximum(1.0, book.workload.loads), book.moulds_per_cycle)
        split = np.full(len(lines), whole * SPLIT_HEATS * self.cheapest_heat)
        partial = whole * PARTIAL_HEATS * self.cheapest_heat + min(1.0, whole) * most_holding * (heats == 1)
        small_lot = whole * (self.late_line + self.cheapest_heat + total(late) * LEAST_LOT_SHARE)
        lots = np.maximum(heats, book.cycles_to_mould)
        making = lots * (2 * self.dearest_heat + split + partial + small_lot) + 2 * most_holding + np.abs(premium)
        min_lot = np.minimum(np.ceil(LEAST_LOT_SHARE * moulds), np.floor(np.minimum(per_heat, per_cycle) / 3))
        return LineCosts(
            late=late,
            delay=delay,
            promise=PROMISE_FACTOR * np.maximum(one_cycle_late, max(self.late_line, self.dearest_heat)),
            holding=holding,
            far_early=FAR_EARLY_SHARE * holding * np.maximum(0, due - FAR_EARLY_CYCLES),
            premium=premium,
            split=split,
            partial=partial,
            min_lot=np.maximum(1, min_lot).astype(np.int64),
            small_lot=small_lot,
            unplanned=2 * (making + one_cycle_late) + LEAST_LATE_LINE_COST,
        )

    def _weighted(self, **amounts: Floats) -> dict[str, Floats]:
        return {term: amount * self.weight(term) for term, amount in amounts.items()}


def _top_rate(costs: np.ndarray, loads: np.ndarray) -> float:
    """A high quantile of cost per load, weighted by load so that one small, costly line does not set it."""
    if not len(loads):
        return 0.0
    return float(np.quantile(costs / loads, TOP_SHARE, weights=loads, method="inverted_cdf"))
