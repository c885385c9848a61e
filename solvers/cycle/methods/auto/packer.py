"""Packs the pieces into a given layout of heats."""

import numpy as np

from solvers.backends.compiled import RngState
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.methods.auto import pack_anneal
from solvers.cycle.methods.auto.clock import Clock, between
from solvers.cycle.methods.auto.layout import Layout
from solvers.cycle.methods.auto.lines import Lines
from solvers.cycle.methods.auto.lot_table import LotTable
from solvers.cycle.methods.auto.pack_anneal import Cooling, PackScore
from solvers.cycle.methods.auto.pack_moves import OUT, Packing
from solvers.cycle.methods.auto.pack_run import PackRun, contenders, set_up_run

# Temperatures are shares of a typical lot's value, and spreads are shares of its minutes.
HOT, COLD = 0.03, 0.003
FIRST_SPREAD, LAST_SPREAD = 0.5, 0.15
PACE, MARGIN, FIRMEST = 0.02, 0.7, 30.0
SECONDS_PER_LOT_TO_RECOVER = 1e-4  # a shorter run could not undo a hot start, so it stays cooler
COARSE_SHARE = 0.15  # with more of the value than this, lines that move whole set the scale of a hot start
MOST_LOTS_TIMED = 400
HOT_CUT, COLD_CUT = 0.5, 0.05  # temperatures as shares of a typical cost of cutting a line


class Packer:
    """A packing is an array of slots, one for each lot of the stock, with OUT for those left out."""

    def __init__(self, lines: Lines, table: LotTable, clock: Clock, rng: RngState) -> None:
        self.lines, self.table, self.clock, self.rng = lines, table, clock, rng
        self.lot_alloy, self.lot_required = lines.alloy[table.line], lines.required[table.line]
        self.lot_value = lines.value[table.line] * table.pieces
        self.is_cut = np.diff(table.line_start) > 0
        self.empty = np.full(len(table.line), OUT)

    def value(self, slot: Ints) -> float:
        return float(self.lot_value[slot != OUT].sum() - self.cutting_costs(slot).sum())

    def cutting_costs(self, slot: Ints) -> Floats:
        """By line, what the packing pays beyond what the values of its pieces allow for."""
        count = len(self.is_cut)
        if not self.lines.pays_for_cuts.any():
            return np.zeros(count)
        line, pieces = self.table.line[slot != OUT], self.table.pieces[slot != OUT]
        heats = np.bincount(np.unique(slot[slot != OUT] * count + line) % count, minlength=count)
        return self.lines.cutting_costs(np.bincount(line, pieces, count).astype(float), heats)

    def is_complete(self, slot: Ints) -> bool:
        return not (slot[self.lot_required] == OUT).any()

    def pack(self, layout: Layout, prices: Floats, start: Ints, seconds: float, warmth: float = 1.0) -> Ints:
        """The best packing found within every limit. `warmth` below 1 keeps closer to `start`."""
        return self._run(self._set_up(layout, prices, self.is_cut, start, True), layout, start, seconds, warmth)

    def pack_at_prices(self, layout: Layout, prices: Floats, alloys: Flags, seconds_per_lot: float) -> Ints:
        """Pack some alloys alone, paying for their minutes instead of keeping to the limits."""
        run = self._set_up(layout, prices, self.is_cut & alloys[self.lines.alloy], self.empty, False)
        return self._run(run, layout, self.empty, seconds_per_lot * min(len(run.lot), MOST_LOTS_TIMED), 1.0)

    def _set_up(self, layout: Layout, prices: Floats, allowed: Flags, start: Ints, has_limits: bool) -> PackRun:
        in_start = np.bincount(self.table.line[start != OUT], minlength=len(allowed)) > 0
        chosen = contenders(self.lines, layout, prices, allowed, in_start)
        return set_up_run(self.lines, self.table, layout, prices, chosen, has_limits)

    def _run(self, run: PackRun, layout: Layout, start: Ints, seconds: float, warmth: float) -> Ints:
        ends, slot = self.clock.now + seconds, self.empty.copy()
        first_heat = layout.alloy_heats[run.lots.alloy]
        is_wanted = (start[run.lot] != OUT) & (first_heat + start[run.lot] < layout.alloy_heats[run.lots.alloy + 1])
        wanted = np.where(is_wanted, first_heat + start[run.lot], OUT)
        packing, score = run.filled(wanted)
        if (packing.heat[run.required] == OUT).any():
            wanted[run.required] = self._place_required(layout, run, packing.heat[run.required], seconds * 0.7)
            packing, score = run.filled(wanted)
        if run.lots.pays_for_cuts or not run.required.all():
            self._anneal(run, packing, score, ends - self.clock.now, warmth)
        slot[run.lot] = np.where(score.best_heat == OUT, OUT, score.best_heat - first_heat)
        return slot

    def _place_required(self, layout: Layout, run: PackRun, start_heat: Ints, seconds: float) -> Ints:
        """Bin packing. Bonuses are so large that at the usual temperatures it would be mere descent."""
        required = np.bincount(self.table.line[run.lot[run.required]], minlength=len(self.is_cut)) > 0
        alone = self._set_up(layout, np.zeros(len(self.lines.limit_min)), required, self.empty, False)
        packing, score = alone.filled(start_heat)
        scale = float(alone.lots.value.mean())
        for begin, end, work in self.clock.batches(seconds):
            hot, cold = (scale * between(HOT, COLD, share) for share in (begin, end))
            pack_anneal.anneal(alone.lots, packing, score, Cooling(hot, cold, 0.0, 0.0, 1.0, work), self.rng)
            if (score.best_heat != OUT).all():
                break
            alone.clear_drift(packing, score)
        return score.best_heat

    def _anneal(self, run: PackRun, packing: Packing, score: PackScore, seconds: float, warmth: float) -> None:
        lots, optional, value = run.lots, ~run.required, self.lot_value[run.lot]
        heads = (lots.group_first == np.arange(len(value))) & (lots.group_scale > 1) & optional
        is_coarse = warmth >= 1 and (value * lots.group_scale)[heads].sum() > COARSE_SHARE * value[optional].sum()
        large, size = (heads, lots.group_scale) if is_coarse else (optional, np.ones(len(value)))
        ease = min(1.0, max(seconds, 1e-4) / len(value) / SECONDS_PER_LOT_TO_RECOVER) ** 0.5
        hot, cold = 0.0, np.inf
        if optional.any():
            hot, cold = float((value * size)[large].mean()) * HOT, float(value[optional].mean()) * COLD
        if lots.pays_for_cuts:
            costs = np.append(lots.split_cost, lots.partial_cost)
            cost = float(np.median(costs[costs > 0]))
            hot, cold = hot or cost * HOT_CUT, min(cold, cost * COLD_CUT)
        cold = max(cold * ease, 1e-100)
        hot = max(hot * warmth * ease, cold)
        last_min = LAST_SPREAD * _typical(lots.minutes)
        first_min = np.maximum(FIRST_SPREAD * _typical((lots.minutes * size[:, None])[large]), last_min)
        for begin, end, work in self.clock.batches(seconds):
            score.spread_min[:] = first_min * (last_min / first_min) ** begin
            cooling = Cooling(between(hot, cold, begin), between(hot, cold, end), PACE, MARGIN, FIRMEST, work)
            pack_anneal.anneal(lots, packing, score, cooling, self.rng)
            run.clear_drift(packing, score)


def _typical(minutes: Floats) -> Floats:
    """By limit, the root mean square of the minutes that are not zero."""
    return np.maximum(np.sqrt((minutes**2).sum(axis=0) / np.maximum((minutes > 0).sum(axis=0), 1)), 1e-9)
