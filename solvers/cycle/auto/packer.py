"""Packs the pieces into a given layout of heats."""

from dataclasses import dataclass

import numpy as np

from solvers.compiled import Dice
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.auto import pack_anneal
from solvers.cycle.auto.clock import Clock
from solvers.cycle.auto.layout import Layout
from solvers.cycle.auto.lines import Lines, kg_ahead
from solvers.cycle.auto.pack_anneal import Ledger
from solvers.cycle.auto.pack_moves import OUT, Lots, Packing
from solvers.cycle.auto.stock import Stock

SPARE_LINES = 15
DRAWS_PER_LOT = 4


@dataclass(frozen=True)
class Job:
    """The lots that one run may move, and the limits that it must keep."""

    lot: Ints  # their places in the stock
    lots: Lots
    required: Flags
    limit_min: Floats
    prices: Floats


class Packer:
    """A packing is an array of slots, one for each lot of the stock, with OUT for those left out."""

    def __init__(self, lines: Lines, stock: Stock, clock: Clock, dice: Dice) -> None:
        self.lines, self.stock, self.clock, self.dice = lines, stock, clock, dice
        self.lot_alloy = lines.alloy[stock.line]
        self.lot_required = lines.required[stock.line]
        self.empty = np.full(len(stock.line), OUT)

    def value(self, slot: Ints) -> float:
        return float((self.lines.value[self.stock.line] * self.stock.pieces)[slot != OUT].sum())

    def is_complete(self, slot: Ints) -> bool:
        return not (slot[self.lot_required] == OUT).any()

    def pack(self, layout: Layout, prices: Floats, start: Ints, seconds: float, heat: float = 1.0) -> Ints:
        """The best packing found within every limit. `heat` below 1 keeps closer to `start`."""
        every_alloy = np.ones(self.lines.alloy_count, dtype=bool)
        job = self._job(layout, prices, self._contenders(layout, prices, start, every_alloy), has_limits=True)
        return self._run(job, layout, start, seconds, heat)

    def pack_at_prices(self, layout: Layout, prices: Floats, alloys: Flags, seconds_per_lot: float) -> Ints:
        """Pack some alloys alone, paying for their minutes instead of keeping to the limits."""
        job = self._job(layout, prices, self._contenders(layout, prices, self.empty, alloys), has_limits=False)
        return self._run(job, layout, self.empty, seconds_per_lot * min(len(job.lot), 1000), 1.0)

    def _run(self, job: Job, layout: Layout, start: Ints, seconds: float, heat: float) -> Ints:
        first_heat = layout.alloy_heats[job.lots.alloy]
        wanted = np.where(start[job.lot] == OUT, OUT, first_heat + start[job.lot])
        wanted[wanted >= layout.alloy_heats[job.lots.alloy + 1]] = OUT
        slot = self.empty.copy()
        if len(job.lot):
            ends = self.clock.now + seconds
            packing, ledger = _filled(job, wanted)
            if (packing.heat[job.required] == OUT).any():
                packing, ledger = self._place_required(job, packing, ledger, seconds * 0.7)
            if not job.required.all():
                self._anneal(job, packing, ledger, ends - self.clock.now, heat)
            slot[job.lot] = np.where(ledger.best_heat == OUT, OUT, ledger.best_heat - first_heat)
        return slot

    def _place_required(self, job: Job, packing: Packing, ledger: Ledger, seconds: float) -> tuple[Packing, Ledger]:
        """Bin packing. Bonuses are so large that at the usual temperatures it would be mere descent."""
        only = np.flatnonzero(job.required)
        alone = self._job_of_lots(job, only)
        packing, ledger = _filled(alone, packing.heat[only])
        scale = float(alone.lots.value.mean())
        for begin, end, work in self.clock.batches(seconds):
            if (ledger.best_heat != OUT).all():
                break
            hot, cold = (scale * _between(0.03, 0.003, share) for share in (begin, end))
            pack_anneal.anneal(alone.lots, packing, ledger, hot, cold, 0.0, work, self.dice)
        wanted = np.full(len(job.lot), OUT)
        wanted[only] = ledger.best_heat
        return _filled(job, wanted)

    def _anneal(self, job: Job, packing: Packing, ledger: Ledger, seconds: float, heat: float) -> None:
        lots, optional = job.lots, ~job.required
        scale = max(
            float(np.abs(self.lines.value[self.stock.line[job.lot]] * self.stock.pieces[job.lot])[optional].mean()),
            1e-12,
        )
        busy = np.maximum((lots.minutes > 0).sum(axis=0), 1)
        typical_min = np.maximum(np.sqrt((lots.minutes**2).sum(axis=0) / busy), 1e-9)
        ledger.price[:] = job.prices
        for begin, end, work in self.clock.batches(seconds):
            hot, cold = (scale * _between(0.05 * heat, 0.004, share) for share in (begin, end))
            ledger.spread_min[:] = typical_min * _between(0.7, 0.25, begin)
            pack_anneal.anneal(lots, packing, ledger, hot, cold, 0.02, work, self.dice)
            _clear_drift(job, packing, ledger)

    def _contenders(self, layout: Layout, prices: Floats, start: Ints, alloys: Flags) -> tuple[Ints, Floats]:
        """The lines with a chance in these heats, best first, and how far each is from the margin in money."""
        lines = self.lines
        line = lines.ranked(prices)
        per_heat = np.floor(lines.sizes_kg / np.maximum(lines.weight_kg[line, None], 1e-300) + 1e-9).clip(max=1e9)
        per_heat[lines.weight_kg[line] == 0] = 1e9
        places = (per_heat * layout.count[lines.alloy[line]]).sum(axis=1)
        is_cut = np.diff(self.stock.line_start)[line] > 0
        line = line[
            alloys[lines.alloy[line]] & is_cut & (places >= np.where(lines.all_or_none, lines.quantity, 1)[line])
        ]
        alloy, net_value, piece_kg = lines.alloy[line], lines.net_value(prices)[line], lines.weight_kg[line]
        line_kg = piece_kg * lines.quantity[line]
        room_kg = (layout.count * lines.sizes_kg).sum(axis=1)[alloy] - kg_ahead(alloy, line_kg)
        is_in = (room_kg >= line_kg) & (net_value > 0)
        kg_price = np.zeros(lines.alloy_count)
        marginal = ~is_in & ~lines.required[line]
        np.maximum.at(kg_price, alloy[marginal], (net_value / np.maximum(piece_kg, 1e-9))[marginal])
        margin = net_value - kg_price[alloy] * piece_kg
        by_margin = np.lexsort((-margin, alloy))
        rank = np.empty(len(line))
        rank[by_margin] = kg_ahead(alloy, np.ones(len(line)))
        allowance = SPARE_LINES + 1.7 * np.bincount(alloy, is_in, lines.alloy_count)
        in_start = np.zeros(len(lines.item), dtype=bool)
        in_start[self.stock.line[start != OUT]] = True
        kept = (
            (rank < allowance[alloy])
            | in_start[line]
            | lines.required[line]
            | ((room_kg > -0.3 * (layout.count * lines.sizes_kg).sum(axis=1)[alloy]) & (net_value > 0))
        )
        return line[kept], margin[kept]

    def _job(self, layout: Layout, prices: Floats, contenders: tuple[Ints, Floats], has_limits: bool) -> Job:
        lines, stock = self.lines, self.stock
        chosen, margin = contenders
        counts = np.diff(stock.line_start)[chosen]
        first = np.repeat(np.cumsum(counts) - counts, counts)
        line, place = np.repeat(chosen, counts), np.arange(counts.sum())
        lot = stock.line_start[line] + place - first
        pieces, tied, required = stock.pieces[lot], lines.all_or_none[line], lines.required[line]
        net_value = lines.net_value(prices)[line]
        distance = np.where(required, 0.0, np.abs(np.repeat(margin, counts)))
        typical = max(float(np.median(distance[~required])) if not required.all() else 0.0, 1e-12)
        chance = np.where(required, 0.5, 1 / (1 + 1.0 * distance / typical)) / np.sqrt(np.repeat(counts, counts))
        limits = np.flatnonzero(has_limits & ((lines.minutes[line] * pieces[:, None]).sum(axis=0) > lines.limit_min))
        lots = _lots(
            alloy=lines.alloy[line],
            weight_kg=lines.weight_kg[line] * pieces,
            value=((lines.value + lines.bonus)[line] if has_limits else net_value) * pieces,
            minutes=np.ascontiguousarray(lines.minutes[line][:, limits] * pieces[:, None]),
            ties=(np.where(tied, first, place), np.where(tied, first + np.repeat(counts, counts), place + 1)),
            worthwhile=net_value > 0,
            chance=chance,
            alloy_heats=layout.alloy_heats,
            capacity_kg=lines.shop.capacity_kg[layout.furnace],
        )
        return Job(lot, lots, required, np.maximum(lines.limit_min[limits], 0.0), prices[limits])

    def _job_of_lots(self, job: Job, only: Ints) -> Job:
        lots, place = job.lots, np.arange(len(only))
        alone = _lots(
            alloy=lots.alloy[only],
            weight_kg=lots.weight_kg[only],
            value=lots.value[only],
            minutes=np.zeros((len(only), 0)),
            ties=(place, place + 1),
            worthwhile=lots.worthwhile[only],
            chance=np.ones(len(only)),
            alloy_heats=lots.alloy_heats,
            capacity_kg=lots.capacity_kg,
        )
        return Job(job.lot[only], alone, job.required[only], np.zeros(0), np.zeros(0))


def _lots(
    *, alloy: Ints, weight_kg: Floats, ties: tuple[Ints, Ints], chance: Floats, alloy_heats: Ints, **rest
) -> Lots:
    by_weight = np.lexsort((weight_kg, alloy))
    repeats = np.ceil(DRAWS_PER_LOT * len(chance) * chance / max(chance.sum(), 1e-300)).astype(np.int64)
    return Lots(
        alloy=alloy,
        weight_kg=weight_kg,
        first=ties[0],
        end=ties[1],
        by_weight=by_weight,
        weight_rank=np.argsort(by_weight),
        draws=np.repeat(np.arange(len(alloy)), repeats),
        alloy_lots=np.searchsorted(alloy, np.arange(len(alloy_heats))),
        alloy_heats=alloy_heats,
        **rest,
    )


def _filled(job: Job, wanted_heat: Ints) -> tuple[Packing, Ledger]:
    """A first packing within every limit: required lots, then those with a wanted heat, then the best of the rest."""
    lots, count, limits = job.lots, len(job.lot), len(job.limit_min)
    packing = Packing(
        heat=np.full(count, OUT),
        kept_heat=np.full(count, OUT),
        room_kg=lots.capacity_kg.copy(),
        is_moved=np.zeros(count, dtype=bool),
        moved=np.zeros(count, dtype=np.int64),
        moved_count=np.zeros(1, dtype=np.int64),
        work=np.zeros(1, dtype=np.int64),
    )
    ledger = Ledger(
        -job.limit_min, np.zeros(limits), np.zeros(limits), *np.ones((3, limits)), np.zeros(2), np.full(count, OUT)
    )
    is_wanted = wanted_heat != OUT
    density = lots.value - np.einsum("il,l->i", lots.minutes, job.prices)
    order = np.lexsort(
        (
            np.where(job.required, -lots.weight_kg, -density / np.maximum(lots.weight_kg, 1e-9)),
            ~is_wanted,
            ~job.required,
        )
    )
    order = order[((lots.first == np.arange(count)) & (is_wanted | lots.worthwhile))[order]]
    pack_anneal.fill(lots, packing, ledger, order, wanted_heat)
    return packing, ledger


def _clear_drift(job: Job, packing: Packing, ledger: Ledger) -> None:
    """Running sums gather rounding errors, which must stay far below the tolerance."""
    lots, placed = job.lots, packing.heat != OUT
    load_kg = np.bincount(packing.heat[placed], lots.weight_kg[placed], len(lots.capacity_kg))
    packing.room_kg[:] = np.maximum(lots.capacity_kg - load_kg, 0.0)
    ledger.excess_min[:] = lots.minutes[placed].sum(axis=0) - job.limit_min


def _between(start: float, end: float, share: float) -> float:
    return start * (end / start) ** share
