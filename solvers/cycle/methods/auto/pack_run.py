"""Set up one packing run: which lots have a chance in a layout, and the arrays that the kernels work in."""

from dataclasses import dataclass

import numpy as np

from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.methods.auto import pack_anneal
from solvers.cycle.methods.auto.layout import Layout
from solvers.cycle.methods.auto.lines import Lines, kg_ahead
from solvers.cycle.methods.auto.lot_table import LotTable
from solvers.cycle.methods.auto.pack_anneal import PackScore
from solvers.cycle.methods.auto.pack_moves import OUT, Lots, Packing

# An alloy's contenders: so many for each line that fits, a few more, and any that would fit somewhat larger heats.
LINES_PER_PLACE, SPARE_LINES, SPARE_METAL = 1.7, 15, 0.3
DRAWS_PER_LOT = 4
FOCUS = 5.0  # how much more often a lot at the margin is tried than a typical one


@dataclass(frozen=True)
class PackRun:
    """The lots that one run may move, and the limits that it must keep."""

    lot: Ints  # their places in the stock
    lots: Lots
    limit_min: Floats
    cap_room: Floats
    prices: Floats

    @property
    def required(self) -> Flags:
        return self.lots.required

    def filled(self, wanted_heat: Ints) -> tuple[Packing, PackScore]:
        """A first packing within every limit: required lots, those with a wanted heat, then the best of the rest."""
        lots, count, limits = self.lots, len(self.lot), len(self.limit_min)
        packing = Packing(
            heat=np.full(count, OUT),
            kept_heat=np.full(count, OUT),
            room_kg=lots.capacity_kg.copy(),
            cap_room=self.cap_room.copy(),
            is_moved=np.zeros(count, dtype=bool),
            moved=np.zeros(count, dtype=np.int64),
            moved_count=np.zeros(1, dtype=np.int64),
            work=np.zeros(1, dtype=np.int64),
            mark=np.zeros(1, dtype=np.int64),
            heat_mark=np.zeros(len(lots.capacity_kg), dtype=np.int64),
            group_mark=np.zeros(count, dtype=np.int64),
            listed=np.zeros(count, dtype=np.int64),
        )
        score = PackScore(
            excess_min=-self.limit_min,
            trial_min=np.zeros(limits),
            price=self.prices.copy(),
            spread_min=np.ones(limits),
            firmness=np.ones(limits),
            stiffness=np.ones(limits),
            value=np.zeros(2),
            best_heat=np.full(count, OUT),
        )
        is_wanted = wanted_heat != OUT
        if lots.pays_for_cuts:
            is_wanted[lots.group_first[is_wanted]] = True
        per_kg = (lots.value - np.einsum("il,l->i", lots.minutes, self.prices)) / np.maximum(lots.weight_kg, 1e-9)
        by_weight = self.required | (is_wanted & (lots.end > lots.first + 1) & (not lots.pays_for_cuts))
        order = np.lexsort((np.where(by_weight, -lots.weight_kg, -per_kg), ~by_weight, ~is_wanted, ~self.required))
        order = order[((lots.group_first == np.arange(count)) & (is_wanted | lots.worthwhile))[order]]
        pack_anneal.fill(lots, packing, score, order, wanted_heat)
        return packing, score

    def clear_drift(self, packing: Packing, score: PackScore) -> None:
        """Running sums gather rounding errors, which must stay far below the tolerance."""
        lots, placed = self.lots, packing.heat != OUT
        load_kg = np.bincount(packing.heat[placed], lots.weight_kg[placed], len(lots.capacity_kg))
        packing.room_kg[:] = np.maximum(lots.capacity_kg - load_kg, 0.0)
        packing.cap_room[:] = np.maximum(self.cap_room - lots.caps.column_sums(placed), 0.0)
        score.excess_min[:] = lots.minutes[placed].sum(axis=0) - self.limit_min


def contenders(lines: Lines, layout: Layout, prices: Floats, allowed: Flags, favoured: Flags) -> tuple[Ints, Floats]:
    """The allowed lines with a chance in these heats, best first, and what a piece earns above the marginal line."""
    line = lines.ranked(prices)
    line = line[(allowed & _can_be_poured(lines, layout))[line]]
    alloy, net_value, piece_kg = lines.alloy[line], lines.net_value(prices)[line], lines.weight_kg[line]
    line_kg, melt_kg = piece_kg * lines.allotted[line], (layout.count * lines.sizes_kg).sum(axis=1)[alloy]
    room_kg = melt_kg - kg_ahead(alloy, line_kg)
    fits = (room_kg >= line_kg) & (net_value > 0)
    kg_price, left_out = np.zeros(lines.alloy_count), ~fits & ~lines.required[line]
    np.maximum.at(kg_price, alloy[left_out], (net_value / np.maximum(piece_kg, 1e-9))[left_out])
    margin = net_value - kg_price[alloy] * piece_kg
    rank = np.empty(len(line))
    rank[np.lexsort((-margin, alloy))] = kg_ahead(alloy, np.ones(len(line)))
    is_near = rank < SPARE_LINES + LINES_PER_PLACE * np.bincount(alloy, fits, lines.alloy_count)[alloy]
    nearly_fits = (room_kg > -SPARE_METAL * melt_kg) & (net_value > 0)
    kept = is_near | nearly_fits | (favoured | lines.required)[line]
    return line[kept], margin[kept]


def _can_be_poured(lines: Lines, layout: Layout) -> Flags:
    piece_kg = lines.weight_kg[:, None]
    per_heat = np.where(piece_kg > 0, np.floor(lines.sizes_kg / np.maximum(piece_kg, 1e-30) + 1e-9), 1e9)
    return (per_heat * layout.count[lines.alloy]).sum(axis=1) >= np.where(lines.all_or_none, lines.quantity, 1)


def set_up_run(
    lines: Lines, table: LotTable, layout: Layout, prices: Floats, chosen: tuple[Ints, Floats], has_limits: bool
) -> PackRun:
    """Without limits, the lots pay the prices of their minutes instead."""
    counts = np.diff(table.line_start)[chosen[0]]
    line, margin, first, count = (np.repeat(each, counts) for each in (*chosen, np.cumsum(counts) - counts, counts))
    place = np.arange(len(line))
    lot = table.line_start[line] + place - first
    pieces, tied, required = table.pieces[lot], lines.all_or_none[line], lines.required[line]
    alloy, weight_kg, net_value = lines.alloy[line], lines.weight_kg[line] * pieces, lines.net_value(prices)[line]
    minutes = lines.minutes[line] * pieces[:, None]
    limits = np.flatnonzero(has_limits & (minutes.sum(axis=0) > np.maximum(lines.limit_min, 0.0)))
    caps, cap_room = lines.caps.needs.of_rows(line, pieces), np.maximum(lines.caps.room, 0.0)
    scarce = np.flatnonzero(caps.column_sums(np.ones(len(line))) > cap_room)
    caps = caps.of_columns(scarce)
    pays = lines.pays_for_cuts[line]
    grouped = tied | pays
    by_weight = np.lexsort((weight_kg, alloy))
    lots = Lots(
        alloy=alloy,
        weight_kg=weight_kg,
        value=((lines.value + lines.bonus)[line] if has_limits else net_value) * pieces,
        minutes=np.ascontiguousarray(minutes[:, limits]),
        first=np.where(tied, first, place),
        end=np.where(tied, first + count, place + 1),
        group_first=np.where(grouped, first, place),
        group_end=np.where(grouped, first + count, place + 1),
        group_scale=np.where(grouped, lines.quantity[line] / pieces, 1.0),
        required=required,
        worthwhile=net_value > 0,
        by_weight=by_weight,
        weight_rank=np.argsort(by_weight),
        draws=_draws(margin, required, count),
        alloy_lots=np.searchsorted(alloy, np.arange(lines.alloy_count + 1)),
        alloy_heats=layout.alloy_heats,
        capacity_kg=lines.equipment.capacity_kg[layout.furnace],
        pays_for_cuts=bool(pays.any()),
        pieces=pieces,
        whole=lines.whole[line],
        start_cost=lines.start_cost[line] * pays,
        split_cost=lines.split_cost[line] * pays,
        partial_cost=lines.partial_cost[line] * pays,
        least_cost=lines.least_cost[line] * pays,
        has_caps=bool(len(scarce)),
        caps=caps,
        cap_users=caps.transposed(),
    )
    return PackRun(lot, lots, np.maximum(lines.limit_min[limits], 0.0), cap_room[scarce], prices[limits])


def _draws(margin: Floats, required: Flags, lots_in_line: Ints) -> Ints:
    distance = np.where(required, 0.0, np.abs(margin))
    typical = max(0.0 if required.all() else float(np.median(distance[~required])), 1e-12)
    chance = np.where(required, 0.25, 1 / (1 + FOCUS * distance / typical)) / np.sqrt(lots_in_line)
    repeats = np.ceil(DRAWS_PER_LOT * len(chance) * chance / max(chance.sum(), 1e-300)).astype(np.int64)
    return np.repeat(np.arange(len(chance)), repeats)
