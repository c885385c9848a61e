"""Greedy choices: where a heat goes in a furnace's order, and which heats take an item's pieces."""

import math

from solvers.backends.compiled import step, subroutine, uniform
from solvers.cycle.arrays import NONE
from solvers.lookahead.methods.search.changes import (
    added_load_cost,
    attach,
    create_heat,
    heat_effect,
    heats_left,
    pour,
    touch,
    undo_to,
)
from solvers.lookahead.methods.search.state import SearchState

# Where a cycle has no heat left for the wash that a new heat needs, a wash may end the cycle before that one.
NO_WASH, WASH_BEFORE, WASH_AFTER = 0, 1, 2
# The most entries that placing one lot adds to the journal, with the tidying after it.
ENTRIES_PER_LOT = 12
# A lot in one cycle: its most pieces, the cost of each, and what it pays for being one more lot and for leaving a rest.
LotTerms = tuple[int, float, float, float]


@step
def last_heat_before(state: SearchState, cycle: int, furnace: int) -> int:
    """The furnace's last heat in any earlier cycle."""
    if state.heat_counts[cycle, furnace].first_heat != NONE:
        return state.heats[state.heat_counts[cycle, furnace].first_heat].before
    for earlier in range(cycle - 1, -1, -1):
        last, heat = NONE, state.heat_counts[earlier, furnace].first_heat
        while heat != NONE and state.heats[heat].cycle == earlier:
            last, heat = heat, state.heats[heat].after
        if last != NONE:
            return last
    return NONE


@subroutine
def best_position(state: SearchState, cycle: int, furnace: int, alloy: int) -> tuple[float, int, int]:
    """The cost of a new heat at its best place in the furnace, the heat before it there, and any listed wash."""
    free, heat_cost = heats_left(state, cycle, furnace), state.furnaces[furnace].heat_cost
    best, best_before, best_wash = math.inf, NONE, NO_WASH
    before = opening = last_heat_before(state, cycle, furnace)
    while True:
        cost, after, washes, later_washes = heat_effect(state, cycle, furnace, alloy, before)
        is_last = after == NONE or state.heats[after].cycle != cycle
        needed, wash = 1 + washes + (0 if is_last else later_washes), NO_WASH
        if is_last and later_washes > 0 and heats_left(state, state.heats[after].cycle, furnace) < 1:
            needed, wash = needed + 1, WASH_AFTER
        elif needed > free and washes and before == opening and cycle and heats_left(state, cycle - 1, furnace) > 0:
            needed, wash, cost = needed - 1, WASH_BEFORE, cost + 1e-9 * heat_cost
        if needed <= free and cost < best:
            best, best_before, best_wash = cost, before, wash
        if is_last:
            return best, best_before, best_wash
        before = after


@subroutine
def insert_heat(state: SearchState, heat: int, cycle: int, furnace: int, before: int, wash: int) -> None:
    """Put a heat where `best_position` says."""
    attach(state, heat, cycle, furnace, before)
    if wash != NO_WASH:
        listed, is_before = create_heat(state, state.totals[0].wash_alloy), wash == WASH_BEFORE
        attach(state, listed, cycle - is_before, furnace, before if is_before else heat)


@step
def has_spare_heats(state: SearchState) -> bool:
    first = state.totals[0].free_heat
    return first != NONE and state.heats[first].next != NONE


@subroutine
def place_heat(state: SearchState, heat: int, skip: float) -> bool:
    """Put a detached heat into the cheapest furnace of its cycle that holds it, passing each over by chance `skip`."""
    record = state.heats[heat]
    best, best_furnace, best_before, best_wash = math.inf, NONE, NONE, NO_WASH
    for furnace in range(len(state.furnaces)):
        unit = state.furnaces[furnace]
        fits = record.kg <= unit.capacity_kg and state.melts[furnace, record.alloy]
        if fits and heats_left(state, record.cycle, furnace) >= 0:
            cost, before, wash = best_position(state, record.cycle, furnace, record.alloy)
            if cost < best and (wash == NO_WASH or has_spare_heats(state)) and uniform(state.rng) >= skip:
                best, best_furnace, best_before, best_wash = cost, furnace, before, wash
    if best_furnace != NONE:
        insert_heat(state, heat, record.cycle, best_furnace, best_before, best_wash)
    return best_furnace != NONE


@step
def _most_in(amount: float, each: float, most: int) -> int:
    return most if each * most <= amount or each <= 0 else max(0, int(amount / each))


@step
def _cycles_poured(state: SearchState, item: int, cycle: int) -> tuple[int, bool]:
    """The last cycle that pours the item so far, or else the first that may, and whether this cycle pours it."""
    last, is_in_cycle, lot = state.items[item].first, False, state.items[item].first_lot
    while lot != NONE:
        poured = state.heats[state.lots[lot].heat].cycle
        last, is_in_cycle, lot = max(last, poured), is_in_cycle or poured == cycle, state.lots[lot].next_of_item
    return last, is_in_cycle


@step
def _sized_lot(state: SearchState, item: int, room_kg: float, terms: LotTerms) -> tuple[int, float]:
    """The pieces to pour into so much room, and what each of them costs apart from the heat."""
    record, (most, each, for_lot, for_cut) = state.items[item], terms
    count, left, min_lot = _most_in(room_kg, record.weight_kg, most), record.left, record.min_lot
    if 0 < left - count < min_lot <= left - min_lot:
        count = left - min_lot  # so that the rest is no small lot
    small = (count < min_lot) + (0 < left - count < min_lot)
    return count, each + (for_lot + (count < left) * for_cut + small * record.small_lot_cost) / max(count, 1)


@step
def _best_open_heat(state: SearchState, item: int, cycle: int, terms: LotTerms, best: float) -> tuple[float, int, int]:
    """The cost per piece, the heat and the pieces of the cheapest lot in the cycle's heats, if one beats `best`."""
    record, best_heat, best_count = state.items[item], NONE, 0
    heat = state.heats_of_alloy[cycle, record.alloy]
    while heat != NONE:
        held = state.heats[heat]
        capacity_kg = state.furnaces[held.furnace].capacity_kg
        count, cost = _sized_lot(state, item, capacity_kg - held.kg, terms)
        if count and not held.locked:
            cost += (cycle == 0 and held.furnace != record.earlier_furnace) * record.move_cost
            # Ties tend to go to the fullest heat, which leaves the larger spaces for larger lots.
            cost += state.totals[0].tie_break * (1 - held.kg / capacity_kg) * (0.5 + uniform(state.rng)) / record.left
            if cost < best and uniform(state.rng) > 0.01:
                best, best_heat, best_count = cost, heat, count
        heat = held.next
    return best, best_heat, best_count


@step
def _best_new_heat(
    state: SearchState, item: int, cycle: int, terms: LotTerms, joining_kg: float, best: float
) -> tuple[float, int, int]:
    """The cost per piece, the furnace and the pieces of the cheapest lot in a new heat, if one beats `best`."""
    record, best_furnace, best_count = state.items[item], NONE, 0
    for furnace in range(len(state.furnaces) * has_spare_heats(state)):
        unit = state.furnaces[furnace]
        count, cost = _sized_lot(state, item, unit.capacity_kg, terms)
        if count and state.melts[furnace, record.alloy] and heats_left(state, cycle, furnace) >= 0:
            kg = max(count * record.weight_kg, 1e-9)
            share = kg / max(kg, min(unit.capacity_kg, kg + joining_kg)) / count
            least = unit.heat_cost - unit.economy - state.spare_value[cycle, record.alloy] * unit.size_kg
            if cost + share * least < best:
                cost += share * best_position(state, cycle, furnace, record.alloy)[0]
                if cost < best:
                    best, best_furnace, best_count = cost, furnace, count
    return best, best_furnace, best_count


@subroutine
def _place_lot(state: SearchState, item: int, first: int, last: int, joining_kg: float, cut_bias: float) -> int:
    """Pour the lot that costs least per piece, and return its cycle, or NONE if the pieces are best left unplanned.

    A new heat is charged only in part, as if `joining_kg` of other metal will join it. `cut_bias` scales the cost
    of leaving pieces over.
    """
    record, costs, finish = state.items[item], state.item_costs, _cycles_poured(state, item, first)[0]
    left, finish_cost, end = record.left, costs[item, finish].finish, costs.shape[1] - 1
    best = costs[item, end].piece + (costs[item, end].finish - finish_cost) / left
    best_cycle, best_heat, best_furnace, best_count = NONE, NONE, NONE, 0
    middle = min(last, max(first, record.on_time))
    # From the due cycle backwards and then onwards, so that a good place is known early.
    for tried in range(last - first + 1):
        cycle = middle - tried if tried <= middle - first else first + tried
        each = costs[item, cycle].piece + (costs[item, max(cycle, finish)].finish - finish_cost) / left
        if each >= best:
            if cycle > max(middle, record.on_time + 2):
                break
            continue
        most = left
        for entry in range(record.first_need, record.end_need):
            most = _most_in(state.limits[cycle, state.needs[entry].limit].free, state.needs[entry].amount, most)
        if most < (left if record.all_or_none else 1):
            continue
        each += added_load_cost(state, cycle, item, most) / most
        if each >= best:
            continue
        is_new_cycle = not _cycles_poured(state, item, cycle)[1]
        for_lot = (record.first_lot != NONE) * (record.split_cost + is_new_cycle * record.partial_cost)
        terms = most, each, for_lot, cut_bias * (record.split_cost + (most < left) * record.partial_cost)
        best, heat, count = _best_open_heat(state, item, cycle, terms, best)
        if count:
            best_cycle, best_heat, best_count = cycle, heat, count
        best, furnace, count = _best_new_heat(state, item, cycle, terms, joining_kg, best)
        if count:
            best_cycle, best_heat, best_furnace, best_count = cycle, NONE, furnace, count
    if best_cycle != NONE:
        if best_heat == NONE:
            _, before, wash = best_position(state, best_cycle, best_furnace, record.alloy)
            best_heat = create_heat(state, record.alloy)
            insert_heat(state, best_heat, best_cycle, best_furnace, before, wash)
        pour(state, item, best_heat, best_count)
        touch(state, best_heat)
    return best_cycle


@subroutine
def place_item(state: SearchState, item: int, joining_kg: float, cut_bias: float) -> None:
    """Place as many of the item's unplanned pieces as is worth it. An all-or-none item gets one cycle, or none."""
    record, totals = state.items[item], state.totals[0]
    start, first, last, chosen = totals.entries, record.first, record.last, NONE
    while record.left and first <= last:
        cycle = NONE
        if totals.free_lot != NONE and 2 * (totals.entries + ENTRIES_PER_LOT) < len(state.journal):
            within = (first, last) if chosen == NONE else (chosen, chosen)
            cycle = _place_lot(state, item, within[0], within[1], joining_kg, cut_bias)
        if cycle == NONE and chosen == NONE:
            return
        if cycle == NONE:
            undo_to(state, start)
            # The cycle could not take it all, so try the cycles before it or those after it.
            earlier_too = first < chosen <= record.on_time and uniform(state.rng) < 0.5
            first, last, chosen = (first, chosen - 1, NONE) if earlier_too else (chosen + 1, last, NONE)
        elif record.all_or_none:
            chosen = cycle
