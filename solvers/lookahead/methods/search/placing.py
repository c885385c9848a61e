"""Greedy choices: where a heat goes in a furnace's order, and which heats take an item's pieces."""

import math

from solvers.backends.compiled import step, subroutine, uniform
from solvers.cycle.arrays import NONE
from solvers.lookahead.methods.search.changes import (
    attach,
    create_heat,
    effect_of_heat,
    free_turns,
    load_cost,
    pour,
    touch,
    undo_to,
)
from solvers.lookahead.methods.search.state import State

# Where a cycle has no turn for a wash that a new heat brings about, a wash may end the cycle before that one.
NO_WASH, WASH_BEFORE, WASH_AFTER = 0, 1, 2
# The most entries that placing one lot adds to the journal, with the tidying after it.
ENTRIES_PER_LOT = 12


@step
def last_heat_before(state: State, cycle: int, furnace: int) -> int:
    """The furnace's last heat in any earlier cycle."""
    if state.turns[cycle, furnace].first_heat != NONE:
        return state.heats[state.turns[cycle, furnace].first_heat].before
    for earlier in range(cycle - 1, -1, -1):
        last, heat = NONE, state.turns[earlier, furnace].first_heat
        while heat != NONE and state.heats[heat].cycle == earlier:
            last, heat = heat, state.heats[heat].after
        if last != NONE:
            return last
    return NONE


@subroutine
def best_turn(state: State, cycle: int, furnace: int, alloy: int) -> tuple[float, int, int]:
    """The cost of a new heat at its best place in the furnace, the heat before it there, and any listed wash."""
    free, heat_cost = free_turns(state, cycle, furnace), state.furnaces[furnace].heat_cost
    best, best_before, best_wash = math.inf, NONE, NO_WASH
    before = opening = last_heat_before(state, cycle, furnace)
    while True:
        cost, after, washes, later_washes = effect_of_heat(state, cycle, furnace, alloy, before)
        is_last = after == NONE or state.heats[after].cycle != cycle
        needed, wash = 1 + washes + (0 if is_last else later_washes), NO_WASH
        if is_last and later_washes > 0 and free_turns(state, state.heats[after].cycle, furnace) < 1:
            needed, wash = needed + 1, WASH_AFTER
        elif needed > free and washes and before == opening and cycle and free_turns(state, cycle - 1, furnace) > 0:
            needed, wash, cost = needed - 1, WASH_BEFORE, cost + 1e-9 * heat_cost
        if needed <= free and cost < best:
            best, best_before, best_wash = cost, before, wash
        if is_last:
            return best, best_before, best_wash
        before = after


@subroutine
def take_turn(state: State, heat: int, cycle: int, furnace: int, before: int, wash: int) -> None:
    """Put a heat where `best_turn` says."""
    attach(state, heat, cycle, furnace, before)
    if wash != NO_WASH:
        listed, is_before = create_heat(state, state.totals[0].wash_alloy), wash == WASH_BEFORE
        attach(state, listed, cycle - is_before, furnace, before if is_before else heat)


@step
def has_spare_heats(state: State) -> bool:
    first = state.totals[0].free_heat
    return first != NONE and state.heats[first].next != NONE


@subroutine
def seat(state: State, heat: int, skip: float) -> bool:
    """Put a detached heat into the cheapest furnace of its cycle that holds it, passing each over by chance `skip`."""
    record = state.heats[heat]
    best, best_furnace, best_before, best_wash = math.inf, NONE, NONE, NO_WASH
    for furnace in range(len(state.furnaces)):
        unit = state.furnaces[furnace]
        fits = record.kg <= unit.capacity_kg and state.melts[furnace, record.alloy]
        if fits and free_turns(state, record.cycle, furnace) >= 0:
            cost, before, wash = best_turn(state, record.cycle, furnace, record.alloy)
            if cost < best and (wash == NO_WASH or has_spare_heats(state)) and uniform(state.dice) >= skip:
                best, best_furnace, best_before, best_wash = cost, furnace, before, wash
    if best_furnace != NONE:
        take_turn(state, heat, record.cycle, best_furnace, best_before, best_wash)
    return best_furnace != NONE


@step
def _most_in(amount: float, each: float, most: int) -> int:
    return most if each * most <= amount or each <= 0 else max(0, int(amount / each))


@step
def _lot_size(most: int, left: int, min_lot: int) -> int:
    """Fewer than fit, if the rest would otherwise be a token lot."""
    return left - min_lot if 0 < left - most < min_lot <= left - min_lot else most


@subroutine
def _place_lot(state: State, item: int, first: int, last: int, company_kg: float, cut_bias: float) -> int:
    """Put the pieces that cost least each into one heat, and return its cycle, or NONE if they are best unplanned.

    A new heat is charged only in part, as if `company_kg` of other metal will join it. `cut_bias` scales the cost
    of leaving pieces over.
    """
    record, lots, heats = state.items[item], state.lots, state.heats
    left, finish, lot = record.left, record.first, record.first_lot
    while lot != NONE:
        finish, lot = max(finish, heats[lots[lot].heat].cycle), lots[lot].next_of_item
    begun, end, finish_cost = (
        record.first_lot != NONE,
        state.item_costs.shape[1] - 1,
        state.item_costs[item, finish].finish,
    )
    best = state.item_costs[item, end].piece + (state.item_costs[item, end].finish - finish_cost) / left
    best_cycle, best_heat, best_count, best_furnace, best_before, best_wash = NONE, NONE, 0, NONE, NONE, NO_WASH
    middle = min(last, max(first, record.on_time))
    # From the due cycle backwards and then onwards, so that a good place is known early.
    for turn in range(last - first + 1):
        cycle = middle - turn if turn <= middle - first else first + turn
        each = (
            state.item_costs[item, cycle].piece
            + (state.item_costs[item, max(cycle, finish)].finish - finish_cost) / left
        )
        if each >= best:
            if cycle > max(middle, record.on_time + 2):
                break
            continue
        most = left
        for index in range(state.limits.shape[1]):
            most = _most_in(state.limits[cycle, index].free, state.needs[item, index], most)
        if most < (left if record.all_or_none else 1):
            continue
        each += (load_cost(state, cycle, item, most) - load_cost(state, cycle, item, 0)) / most
        if each >= best:
            continue
        lot = record.first_lot
        while lot != NONE and heats[lots[lot].heat].cycle != cycle:
            lot = lots[lot].next_of_item
        extra = begun * (record.split_cost + (lot == NONE) * record.partial_cost)
        cut = cut_bias * (record.split_cost + (most < left) * record.partial_cost)
        heat = state.heats_of_alloy[cycle, record.alloy]
        while heat != NONE:
            capacity_kg = state.furnaces[heats[heat].furnace].capacity_kg
            count = _lot_size(_most_in(capacity_kg - heats[heat].kg, record.weight_kg, most), left, record.min_lot)
            if count and not heats[heat].locked:
                small = (count < record.min_lot) + (0 < left - count < record.min_lot)
                score = each + (extra + (count < left) * cut + small * record.small_lot_cost) / count
                score += (cycle == 0 and heats[heat].furnace != record.home_furnace) * record.move_cost
                # Of equal heats the fullest, with some chance, which leaves the larger spaces for larger lots.
                score += (
                    state.totals[0].tie_break * (1 - heats[heat].kg / capacity_kg) * (0.5 + uniform(state.dice)) / left
                )
                if score < best and uniform(state.dice) > 0.01:
                    best, best_cycle, best_heat, best_count = score, cycle, heat, count
            heat = heats[heat].next
        for furnace in range(len(state.furnaces) * has_spare_heats(state)):
            unit = state.furnaces[furnace]
            count = _lot_size(_most_in(unit.capacity_kg, record.weight_kg, most), left, record.min_lot)
            if count and state.melts[furnace, record.alloy] and free_turns(state, cycle, furnace) >= 0:
                small = (count < record.min_lot) + (0 < left - count < record.min_lot)
                score = each + (extra + (count < left) * cut + small * record.small_lot_cost) / count
                kg = max(count * record.weight_kg, 1e-9)
                share = kg / max(kg, min(unit.capacity_kg, kg + company_kg)) / count
                least = unit.heat_cost - unit.economy - state.spare_value[cycle, record.alloy] * unit.size_kg
                if score + share * least < best:
                    cost, before, wash = best_turn(state, cycle, furnace, record.alloy)
                    if score + share * cost < best:
                        best, best_cycle, best_heat, best_count = score + share * cost, cycle, NONE, count
                        best_furnace, best_before, best_wash = furnace, before, wash
    if best_cycle != NONE:
        if best_heat == NONE:
            best_heat = create_heat(state, record.alloy)
            take_turn(state, best_heat, best_cycle, best_furnace, best_before, best_wash)
        pour(state, item, best_heat, best_count)
        touch(state, best_heat)
    return best_cycle


@subroutine
def place(state: State, item: int, company_kg: float, cut_bias: float) -> None:
    """Place as many of the item's unplanned pieces as is worth it. An all-or-none item gets one cycle, or none."""
    record, totals = state.items[item], state.totals[0]
    start, first, last, chosen = totals.entries, record.first, record.last, NONE
    while record.left and first <= last:
        cycle = NONE
        if totals.free_lot != NONE and 2 * (totals.entries + ENTRIES_PER_LOT) < len(state.journal):
            within = (first, last) if chosen == NONE else (chosen, chosen)
            cycle = _place_lot(state, item, within[0], within[1], company_kg, cut_bias)
        if cycle == NONE and chosen == NONE:
            return
        if cycle == NONE:
            undo_to(state, start)
            # The cycle could not take it all. Try those on the side that has more of them to offer.
            earlier_too = first < chosen <= record.on_time and uniform(state.dice) < 0.5
            first, last, chosen = (first, chosen - 1, NONE) if earlier_too else (chosen + 1, last, NONE)
        elif record.all_or_none:
            chosen = cycle
