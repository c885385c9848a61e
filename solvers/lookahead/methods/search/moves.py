"""One move of the search, and the kernels that Python calls."""

import math

from solvers.backends.compiled import kernel, randrange, step, subroutine, uniform
from solvers.cycle.arrays import NONE, Ints
from solvers.lookahead.methods.search.changes import (
    attach,
    create_heat,
    delete_heat,
    detach,
    item_cost,
    pour,
    touch,
    undo_to,
)
from solvers.lookahead.methods.search.placing import (
    best_position,
    has_spare_heats,
    insert_heat,
    last_heat_before,
    place_heat,
    place_item,
)
from solvers.lookahead.methods.search.state import SearchState

# An item in more heats than this loses only the lot that was chosen.
MOST_LOTS_TAKEN = 3


@subroutine
def _list_item(state: SearchState, item: int) -> bool:
    """List an item as changed by this move. False if the list is full."""
    totals, record = state.totals[0], state.items[item]
    if not record.taken and totals.taken < len(state.taken):
        state.taken[totals.taken].item, state.taken[totals.taken].old_cost = item, record.cost
        record.taken, totals.taken = 1, totals.taken + 1
    return record.taken == 1


@subroutine
def _take_out(state: SearchState, item: int, heat: int) -> None:
    """Take the item out of this heat, and out of its others too if they are few. Locked heats keep their pieces."""
    if not _list_item(state, item):
        return
    lots, record = state.lots, state.items[item]
    count, lot = 0, record.first_lot
    while lot != NONE:
        count, lot = count + 1, lots[lot].next_of_item
    lot = record.first_lot
    while lot != NONE:
        holder, following = lots[lot].heat, lots[lot].next_of_item
        if (holder == heat or count <= MOST_LOTS_TAKEN or record.all_or_none) and not state.heats[holder].locked:
            pour(state, item, holder, -lots[lot].count)
            touch(state, holder)
        lot = following


@subroutine
def _take_from(state: SearchState, heat: int, most: int) -> None:
    """Take up to so many items out of a heat, at random."""
    if heat == NONE or state.heats[heat].locked:
        return
    touch(state, heat)
    size, lot = 0, state.heats[heat].first_lot
    while lot != NONE:
        size, lot = size + 1, state.lots[lot].next_in_heat
    lot = state.heats[heat].first_lot
    while lot != NONE and most:
        following = state.lots[lot].next_in_heat
        if most >= size or randrange(state.rng, size) < most:
            _take_out(state, state.lots[lot].item, heat)
            most -= 1
        size, lot = size - 1, following


@subroutine
def _heat_of_alloy(state: SearchState, alloy: int, cycle: int, reach: int) -> int:
    """A random heat of the alloy within so many cycles of this one, or NONE."""
    chosen, seen = NONE, 0
    for each in range(max(0, cycle - reach), min(len(state.heat_counts), cycle + reach + 1)):
        heat = state.heats_of_alloy[each, alloy]
        while heat != NONE:
            seen += 1
            chosen, heat = (heat if randrange(state.rng, seen) == 0 else chosen), state.heats[heat].next
    return chosen


@subroutine
def _heat_in_cycle(state: SearchState, cycle: int) -> int:
    chosen, seen = NONE, 0
    for furnace in range(len(state.furnaces)):
        heat = state.heat_counts[cycle, furnace].first_heat
        while heat != NONE and state.heats[heat].cycle == cycle:
            seen += 1
            chosen, heat = (heat if randrange(state.rng, seen) == 0 else chosen), state.heats[heat].after
    return chosen


@subroutine
def _close_empty_heats(state: SearchState) -> None:
    """An empty heat stays only where it is the wash that the next cycle has no heat left for."""
    totals = state.totals[0]
    for index in range(totals.touched):
        heat = state.touched[index]
        record = state.heats[heat]
        if record.cycle != NONE and record.first_lot == NONE and not record.locked:
            entries, over = totals.entries, totals.over
            detach(state, heat)
            if totals.over > over:
                undo_to(state, entries)
            else:
                delete_heat(state, heat)


@subroutine
def _detach_to_move(state: SearchState, heat: int) -> None:
    """Detach a heat that is to be placed again. Its items' costs can depend on its furnace."""
    lot = state.heats[heat].first_lot if state.heats[heat].cycle == 0 else NONE
    while lot != NONE:
        if state.items[state.lots[lot].item].move_cost:
            _list_item(state, state.lots[lot].item)
        lot = state.lots[lot].next_in_heat
    detach(state, heat)


@subroutine
def _move_heat(state: SearchState, heat: int) -> None:
    """Move a heat to its cheapest place in its cycle, unless that is no better."""
    totals = state.totals[0]
    entries, change, over = totals.entries, totals.change, totals.over
    _detach_to_move(state, heat)
    if not place_heat(state, heat, 0.0) or totals.over > over or totals.change > change + 1e-3 * totals.tie_break:
        undo_to(state, entries)


@subroutine
def _shrink_heats(state: SearchState) -> None:
    """Move each heat that the move has touched to a cheaper furnace, where one holds it."""
    for index in range(state.totals[0].touched):
        record = state.heats[state.touched[index]]
        if record.cycle != NONE and record.first_lot != NONE and not record.locked:
            for furnace in range(len(state.furnaces)):
                unit = state.furnaces[furnace]
                if record.kg <= unit.capacity_kg and unit.heat_cost < state.furnaces[record.furnace].heat_cost:
                    _move_heat(state, state.touched[index])
                    break


@subroutine
def _finish(state: SearchState, is_valid: bool, tolerated: float) -> None:
    """Keep the move if it breaks no limit and costs no more than is tolerated, and else undo it."""
    totals = state.totals[0]
    for index in range(totals.taken * is_valid):
        entry = state.taken[index]
        state.items[entry.item].cost = item_cost(state, entry.item)
        totals.change += state.items[entry.item].cost - entry.old_cost
    is_kept = is_valid and totals.over == 0 and totals.change <= tolerated
    if is_kept:
        totals.cost += totals.change
    else:
        undo_to(state, 0)
    for index in range(totals.taken):
        record = state.items[state.taken[index].item]
        record.taken, record.cost = 0, record.cost if is_kept else state.taken[index].old_cost
    for index in range(totals.touched):
        state.heats[state.touched[index]].touched = 0
    totals.entries, totals.taken, totals.touched, totals.change = 0, 0, 0, 0.0


@subroutine
def _reorder(state: SearchState, cycle: int) -> bool:
    """Take a few of a cycle's heats out of their furnaces, and place them again."""
    totals = state.totals[0]
    for _ in range(1 + randrange(state.rng, 5)):
        heat = _heat_in_cycle(state, cycle)
        if heat != NONE and not state.heats[heat].locked:
            touch(state, heat)
            _detach_to_move(state, heat)
    for index in range(totals.touched):
        heat = state.touched[index]
        if state.heats[heat].first_lot == NONE:
            delete_heat(state, heat)
        elif not place_heat(state, heat, 0.1):
            return False
    return True


@subroutine
def _ruin(state: SearchState, item: int, heat: int, cycle: int) -> None:
    """Take out an item, and others with which it could change places. `heat` and `cycle` are where it is."""
    rng, record = state.rng, state.items[item]
    alloy, aim = record.alloy, min(record.last, max(record.first, record.on_time))
    if cycle > aim and randrange(rng, 2):
        other_cycle = (
            aim - randrange(rng, 1 + min(2, aim - record.first))
            if randrange(rng, 2)
            else aim + randrange(rng, cycle - aim)
        )
    else:
        other_cycle = min(max(cycle, aim), max(record.first, cycle - 2 + randrange(rng, 5)))
    other_cycle = min(other_cycle, len(state.heat_counts) - 1)
    _take_out(state, item, heat)
    if uniform(rng) < 0.45:
        _take_from(state, heat, randrange(rng, 3))
        for _ in range(1 + randrange(rng, 2)):
            _take_from(state, _heat_of_alloy(state, alloy, other_cycle, randrange(rng, 2)), 1 + randrange(rng, 3))
        for _ in range(randrange(rng, 4)):
            _take_from(state, _heat_in_cycle(state, other_cycle if randrange(rng, 3) else cycle), 1 + randrange(rng, 2))
        return
    _take_from(state, heat, len(state.taken) if randrange(rng, 4) else 2)
    for _ in range(randrange(rng, 3)):
        _take_from(state, _heat_of_alloy(state, alloy, other_cycle, randrange(rng, 3)), len(state.taken))
    for _ in range(randrange(rng, 4)):
        _take_from(state, _heat_of_alloy(state, alloy, cycle, 1 + randrange(rng, 3)), 1 + randrange(rng, 2))
    if uniform(rng) < 0.35:
        rival = _heat_in_cycle(state, other_cycle if randrange(rng, 2) else cycle)
        if rival != NONE:
            _take_from(state, rival, len(state.taken))
            _take_from(state, _heat_of_alloy(state, state.heats[rival].alloy, cycle, 2), 1 + randrange(rng, 4))
    _close_empty_heats(state)
    furnace = randrange(rng, len(state.furnaces))
    if uniform(rng) < 0.4 and state.melts[furnace, alloy] and has_spare_heats(state):
        # A heat that is already paid for draws items that would never have opened it one by one.
        cost, before, wash = best_position(state, other_cycle, furnace, alloy)
        if cost < math.inf:
            insert_heat(state, create_heat(state, alloy), other_cycle, furnace, before, wash)


@step
def _rank(state: SearchState, item: int, rule: int, cycle: int) -> float:
    """Lower goes first: by weight, by due cycle, by the cost of missing this cycle for each kilogram, or by chance."""
    record, noise = state.items[item], uniform(state.rng)
    kg = record.left * record.weight_kg + 1e-9
    if rule < 4:
        return -kg * (1 + 0.5 * noise)
    if rule < 7:
        return min(record.last, record.on_time) + 1 / (1 + kg * (1 + 0.5 * noise))
    if rule < 9:
        now, later = state.item_costs[item, cycle], state.item_costs[item, cycle + 1]
        return (record.left * (now.piece - later.piece) + now.finish - later.finish) / kg * (1 + 0.5 * noise)
    return noise


@subroutine
def _recreate(state: SearchState, cycle: int) -> None:
    taken, count, rule = state.taken, state.totals[0].taken, randrange(state.rng, 10)
    for index in range(count):
        item, old_cost = taken[index].item, taken[index].old_cost
        key = _rank(state, item, rule, cycle)
        while index and taken[index - 1].key > key:
            taken[index] = taken[index - 1]
            index -= 1
        taken[index].item, taken[index].old_cost, taken[index].key = item, old_cost, key
    joining_share, cut_bias = uniform(state.rng) * 1.5, 1.0 if randrange(state.rng, 4) == 0 else 4.0
    for index in range(count):
        alloy, joining_kg = state.items[taken[index].item].alloy, 0.0
        for later in range(index + 1, count):
            other = state.items[taken[later].item]
            joining_kg += (other.alloy == alloy) * other.left * other.weight_kg
        place_item(state, taken[index].item, joining_share * joining_kg, cut_bias)
    _close_empty_heats(state)
    _shrink_heats(state)


@step
def _random_position(state: SearchState, item: int) -> tuple[int, int]:
    """One of the item's heats and its cycle. For unplanned pieces: no heat, and a cycle that may pour them."""
    record, lots = state.items[item], state.lots
    if record.first_lot == NONE or (record.left and randrange(state.rng, 2)):
        return NONE, min(record.last, record.first + randrange(state.rng, 1 + max(0, record.last - record.first)))
    chosen, seen, lot = NONE, 0, record.first_lot
    while lot != NONE:
        seen += 1
        chosen, lot = (lots[lot].heat if randrange(state.rng, seen) == 0 else chosen), lots[lot].next_of_item
    return chosen, state.heats[chosen].cycle


@kernel
def anneal(state: SearchState, movable: Ints, moves: int, temperature: float) -> None:
    """Make so many moves, each around one of the `movable` items, and more often around those that are poured soon."""
    for _ in range(moves):
        item, other = movable[randrange(state.rng, len(movable))], movable[randrange(state.rng, len(movable))]
        heat, cycle = _random_position(state, item)
        other_heat, other_cycle = _random_position(state, other)
        if other_cycle < cycle and randrange(state.rng, 2):
            item, heat, cycle = other, other_heat, other_cycle
        is_valid = True
        if uniform(state.rng) < 0.15:
            is_valid = _reorder(state, cycle)
        else:
            _ruin(state, item, heat, cycle)
            _recreate(state, cycle)
        _finish(state, is_valid, -temperature * math.log(uniform(state.rng)))


@kernel
def fill(state: SearchState, items: Ints, joining_kg: float) -> None:
    """Place the unplanned pieces of these items, in this order."""
    for item in items:
        _list_item(state, item)
        place_item(state, item, joining_kg, 4.0)
        _finish(state, True, math.inf)


@kernel
def tidy(state: SearchState) -> None:
    """Close each needless empty heat, and give every other its best place, so that heats of one alloy run together."""
    for heat in range(len(state.heats)):
        record = state.heats[heat]
        if record.cycle != NONE and not record.locked:
            if record.first_lot == NONE:
                touch(state, heat)
                _close_empty_heats(state)
            else:
                _move_heat(state, heat)
            _finish(state, True, 1e-3 * state.totals[0].tie_break)


@kernel
def load_plan(state: SearchState, heats: Ints, lots: Ints) -> None:
    """Add heats in order, as rows of cycle, furnace, alloy and locked, and lots, as rows of item, heat and count."""
    totals = state.totals[0]
    for index in range(len(heats)):
        cycle, furnace, heat = heats[index, 0], heats[index, 1], create_heat(state, heats[index, 2])
        before = last_heat_before(state, cycle, furnace)
        after = state.furnaces[furnace].first_heat if before == NONE else state.heats[before].after
        while after != NONE:
            before, after = after, state.heats[after].after
        attach(state, heat, cycle, furnace, before)
        state.heats[heat].locked, state.heats[heat].touched, totals.entries = heats[index, 3], 0, 0
    for index in range(len(lots)):
        pour(state, lots[index, 0], lots[index, 1], lots[index, 2])
        totals.entries = 0
    for item in range(len(state.items)):
        state.items[item].cost = item_cost(state, item)
        totals.change += state.items[item].cost
    totals.cost, totals.change, totals.touched = totals.change, 0.0, 0
