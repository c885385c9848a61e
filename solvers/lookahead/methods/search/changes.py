"""The few steps by which a state changes. Each keeps the cost up to date, and is noted so that it can be undone."""

from solvers.backends.compiled import step, subroutine
from solvers.cycle.arrays import NONE
from solvers.lookahead.methods.search.state import ECONOMIC, FORBIDDEN, SearchState

POURED, ATTACHED, DETACHED, CREATED, DELETED = range(5)


@step
def _write_journal(state: SearchState, action: int, heat: int, item: int, count: int) -> None:
    totals, record = state.totals[0], state.heats[heat]
    entry = state.journal[totals.entries]
    entry.action, entry.heat, entry.item, entry.count = action, heat, item, count
    entry.cycle, entry.furnace, entry.before = record.cycle, record.furnace, record.before
    totals.entries += 1


@step
def touch(state: SearchState, heat: int) -> None:
    """List a heat for the end of the move to close it or move it to a cheaper furnace."""
    totals = state.totals[0]
    if not state.heats[heat].touched and totals.touched < len(state.touched):
        state.heats[heat].touched = 1
        state.touched[totals.touched] = heat
        totals.touched += 1


@step
def _load_cost(state: SearchState, cycle: int, load: float) -> float:
    cost = 0.0
    for index in range(state.load_steps.shape[1]):
        cost += state.load_steps[cycle, index].cost * max(0.0, load - state.load_steps[cycle, index].above)
    return cost


@step
def added_load_cost(state: SearchState, cycle: int, item: int, count: int) -> float:
    """What so many more pieces of the item would add to the cost of the cycle's load."""
    load = state.loads[cycle]
    for entry in range(state.items[item].first_need, state.items[item].end_need):
        limit = state.limits[cycle, state.needs[entry].limit]
        load = max(load, (limit.used + count * state.needs[entry].amount) * limit.size_inverse)
    return _load_cost(state, cycle, load) - _load_cost(state, cycle, state.loads[cycle])


@step
def _use_limits(state: SearchState, cycle: int, item: int, count: int) -> None:
    """All the limits are looked at only when the fullest one has been relieved."""
    before, load, had_fullest = state.loads[cycle], state.loads[cycle], False
    for entry in range(state.items[item].first_need, state.items[item].end_need):
        limit, amount = state.limits[cycle, state.needs[entry].limit], count * state.needs[entry].amount
        had_fullest |= limit.used * limit.size_inverse >= before
        limit.used += amount
        limit.free -= amount
        load = max(load, limit.used * limit.size_inverse)
    if count < 0 and had_fullest:
        load = 0.0
        for index in state.load_limits:
            load = max(load, state.limits[cycle, index].used * state.limits[cycle, index].size_inverse)
    state.loads[cycle] = load
    state.totals[0].change += _load_cost(state, cycle, load) - _load_cost(state, cycle, before)


@subroutine
def pour(state: SearchState, item: int, heat: int, count: int) -> None:
    """Add pieces to a heat, or take them out if `count` is negative. The item's own cost is left to the caller."""
    totals, lots, record, owner = state.totals[0], state.lots, state.heats[heat], state.items[item]
    _write_journal(state, POURED, heat, item, count)
    _use_limits(state, record.cycle, item, count)
    record.kg += count * owner.weight_kg
    owner.left -= count
    earlier, lot = NONE, owner.first_lot
    while lot != NONE and lots[lot].heat != heat:
        earlier, lot = lot, lots[lot].next_of_item
    if lot == NONE:
        lot, totals.free_lot = totals.free_lot, lots[totals.free_lot].next_of_item
        lots[lot].item, lots[lot].heat, lots[lot].count = item, heat, count
        lots[lot].next_of_item, owner.first_lot = owner.first_lot, lot
        lots[lot].next_in_heat, record.first_lot = record.first_lot, lot
        return
    lots[lot].count += count
    if lots[lot].count:
        return
    if earlier == NONE:
        owner.first_lot = lots[lot].next_of_item
    else:
        lots[earlier].next_of_item = lots[lot].next_of_item
    if record.first_lot == lot:
        record.first_lot = lots[lot].next_in_heat
    else:
        earlier = record.first_lot
        while lots[earlier].next_in_heat != lot:
            earlier = lots[earlier].next_in_heat
        lots[earlier].next_in_heat = lots[lot].next_in_heat
    lots[lot].next_of_item, totals.free_lot = totals.free_lot, lot


@step
def heats_left(state: SearchState, cycle: int, furnace: int) -> int:
    own, shared = state.heat_counts[cycle, furnace], state.heat_counts[cycle, state.furnaces[furnace].reactor]
    return min(own.limit - own.used, shared.limit - shared.used)


@step
def _count_heats(state: SearchState, cycle: int, furnace: int, heats: int) -> None:
    for unit in (furnace, state.furnaces[furnace].reactor):
        count = state.heat_counts[cycle, unit]
        state.totals[0].over += max(0, count.used + heats - count.limit) - max(0, count.used - count.limit)
        count.used += heats


@step
def _pair(state: SearchState, furnace: int, first: int, second: int, same_cycle: bool) -> tuple[float, int]:
    """What it costs to melt one alloy after another, and the wash heats that it takes."""
    if first == NONE:
        return 0.0, 0
    rule, tie_break = state.rules[first, second], state.totals[0].tie_break
    if rule == FORBIDDEN:
        return state.furnaces[furnace].heat_cost + 4 * tie_break, 1
    economy = state.furnaces[furnace].economy if rule == ECONOMIC and same_cycle else 0.0
    return -economy - (tie_break if first == second else 0.0), 0


@subroutine
def heat_effect(state: SearchState, cycle: int, furnace: int, alloy: int, before: int) -> tuple[float, int, int, int]:
    """For a heat put in after `before`: its cost, the next heat, and the washes added ahead of each of the two."""
    unit = state.furnaces[furnace]
    earlier_alloy, earlier_cycle, after = unit.last_alloy, NONE, unit.first_heat
    if before != NONE:
        earlier = state.heats[before]
        earlier_alloy, earlier_cycle, after = earlier.alloy, earlier.cycle, earlier.after
    cost, washes = _pair(state, furnace, earlier_alloy, alloy, earlier_cycle == cycle)
    cost += unit.heat_cost - state.spare_value[cycle, alloy] * unit.size_kg + 4 * state.totals[0].tie_break
    if after == NONE:
        return cost, after, washes, 0
    later = state.heats[after]
    new_cost, new_washes = _pair(state, furnace, alloy, later.alloy, later.cycle == cycle)
    old_cost, old_washes = _pair(state, furnace, earlier_alloy, later.alloy, later.cycle == earlier_cycle)
    return cost + new_cost - old_cost, after, washes, new_washes - old_washes


@step
def _account(state: SearchState, heat: int, sign: int) -> int:
    """Add or take off the effect of a heat that is not in its furnace's list, and return the heat after its place."""
    record = state.heats[heat]
    cost, after, washes, later_washes = heat_effect(state, record.cycle, record.furnace, record.alloy, record.before)
    state.totals[0].change += sign * cost
    _count_heats(state, record.cycle, record.furnace, sign * (1 + washes))
    if later_washes:
        _count_heats(state, state.heats[after].cycle, record.furnace, sign * later_washes)
    return after


@step
def _link(state: SearchState, furnace: int, before: int, after: int) -> None:
    if before == NONE:
        state.furnaces[furnace].first_heat = after
    else:
        state.heats[before].after = after
    if after != NONE:
        state.heats[after].before = before


@subroutine
def attach(state: SearchState, heat: int, cycle: int, furnace: int, before: int) -> None:
    """Put a heat into a furnace after the heat `before`. One that has pieces must stay in its cycle."""
    record = state.heats[heat]
    record.cycle, record.furnace, record.before = cycle, furnace, before
    _write_journal(state, ATTACHED, heat, NONE, 0)
    _link(state, furnace, heat, _account(state, heat, 1))
    _link(state, furnace, before, heat)
    if before == NONE or state.heats[before].cycle != cycle:
        state.heat_counts[cycle, furnace].first_heat = heat
    record.next, state.heats_of_alloy[cycle, record.alloy] = state.heats_of_alloy[cycle, record.alloy], heat


@subroutine
def detach(state: SearchState, heat: int) -> None:
    record = state.heats[heat]
    _write_journal(state, DETACHED, heat, NONE, 0)
    _link(state, record.furnace, record.before, record.after)
    _account(state, heat, -1)
    heat_counts = state.heat_counts[record.cycle, record.furnace]
    if heat_counts.first_heat == heat:
        same_cycle = record.after != NONE and state.heats[record.after].cycle == record.cycle
        heat_counts.first_heat = record.after if same_cycle else NONE
    earlier = state.heats_of_alloy[record.cycle, record.alloy]
    if earlier == heat:
        state.heats_of_alloy[record.cycle, record.alloy] = record.next
    else:
        while state.heats[earlier].next != heat:
            earlier = state.heats[earlier].next
        state.heats[earlier].next = record.next


@subroutine
def create_heat(state: SearchState, alloy: int) -> int:
    """An empty heat that is in no furnace yet."""
    totals = state.totals[0]
    heat = totals.free_heat
    record = state.heats[heat]
    totals.free_heat = record.next
    record.alloy, record.first_lot, record.locked, record.kg = alloy, NONE, 0, 0.0
    _write_journal(state, CREATED, heat, NONE, 0)
    touch(state, heat)
    return heat


@subroutine
def delete_heat(state: SearchState, heat: int) -> None:
    """For an empty heat that is in no furnace."""
    record, totals = state.heats[heat], state.totals[0]
    _write_journal(state, DELETED, heat, record.alloy, 0)
    record.cycle, record.next, totals.free_heat = NONE, totals.free_heat, heat


@subroutine
def undo_to(state: SearchState, entries: int) -> None:
    """Undo the steps of the move under way, until only its first `entries` remain."""
    totals = state.totals[0]
    while totals.entries > entries:
        last = totals.entries - 1
        entry = state.journal[last]
        if entry.action == POURED:
            pour(state, entry.item, entry.heat, -entry.count)
        elif entry.action == ATTACHED:
            detach(state, entry.heat)
        elif entry.action == DETACHED:
            attach(state, entry.heat, entry.cycle, entry.furnace, entry.before)
        elif entry.action == CREATED:
            delete_heat(state, entry.heat)
        else:
            create_heat(state, entry.item)
        totals.entries = last


@subroutine
def item_cost(state: SearchState, item: int) -> float:
    record, lots = state.items[item], state.lots
    cost, finish, lot = 0.0, 0, record.first_lot
    while lot != NONE:
        heat, count = state.heats[lots[lot].heat], lots[lot].count
        finish = max(finish, heat.cycle)
        cost += count * state.item_costs[item, heat.cycle].piece + (count < record.min_lot) * record.small_lot_cost
        if heat.cycle == 0 and heat.furnace != record.earlier_furnace:
            cost += count * record.move_cost
        other = lot = lots[lot].next_of_item
        while other != NONE and state.heats[lots[other].heat].cycle != heat.cycle:
            other = lots[other].next_of_item
        if lot != NONE:
            cost += record.split_cost + (other == NONE) * record.partial_cost
    if record.left:
        finish = state.item_costs.shape[1] - 1
        cost += record.left * state.item_costs[item, finish].piece
    return cost + state.item_costs[item, finish].finish
