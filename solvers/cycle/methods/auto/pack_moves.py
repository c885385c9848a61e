"""Compiled moves of lots between heats. A move is tried in place, and then kept or undone."""

from typing import NamedTuple

from solvers.backends.compiled import RngState, randrange, step
from solvers.core.sparse import SparseTable
from solvers.cycle.arrays import Flags, Floats, Ints

OUT = -1
MOVE_WORK = 40  # work is counted in array entries scanned, and a move costs about this many besides


class Lots(NamedTuple):
    """Pieces of one line that move as one. They are sorted by alloy, then best first; heats are sorted by alloy."""

    alloy: Ints
    weight_kg: Floats
    value: Floats
    minutes: Floats  # [lot, limit]
    first: Ints  # lots `first` to `end` are in or out together
    end: Ints
    group_first: Ints  # a group is those lots, or all the lots of a line that pays for being cut
    group_end: Ints
    group_scale: Floats  # how many times larger than this lot its group is
    required: Flags
    worthwhile: Flags  # pays for its minutes
    by_weight: Ints  # the lots by alloy, then weight
    weight_rank: Ints  # each lot's place in `by_weight`
    draws: Ints  # the lots in order, each repeated as often as it should be tried
    alloy_lots: Ints  # where each alloy starts among the lots
    alloy_heats: Ints  # ... among the heats
    capacity_kg: Floats  # by heat
    pays_for_cuts: bool  # whether any line does
    pieces: Ints
    whole: Ints  # this and the costs are those of the lot's line; the costs are 0 if it does not pay for cuts
    start_cost: Floats
    split_cost: Floats
    partial_cost: Floats
    least_cost: Floats
    has_caps: bool
    caps: SparseTable  # [lot, cap]
    cap_users: SparseTable  # [cap, lot]


class Packing(NamedTuple):
    heat: Ints  # by lot, or OUT
    kept_heat: Ints  # the same before the move being tried
    room_kg: Floats  # by heat
    cap_room: Floats  # by cap; never negative after a move
    is_moved: Flags  # by lot
    moved: Ints  # the lots that this move has touched
    moved_count: Ints  # one number
    work: Ints  # one number
    mark: Ints  # one number, new for each pass that must meet a heat or a group only once
    heat_mark: Ints
    group_mark: Ints  # by a group's first lot
    listed: Ints  # scratch, with a place for each lot


@step
def shift(lots: Lots, packing: Packing, lot: int, heat: int) -> None:
    if not packing.is_moved[lot]:
        packing.is_moved[lot] = True
        packing.moved[packing.moved_count[0]] = lot
        packing.moved_count[0] += 1
    if packing.heat[lot] != OUT:
        packing.room_kg[packing.heat[lot]] += lots.weight_kg[lot]
    if heat != OUT:
        packing.room_kg[heat] -= lots.weight_kg[lot]
    if lots.has_caps and (heat == OUT) != (packing.heat[lot] == OUT):
        for entry in range(lots.caps.starts[lot], lots.caps.starts[lot + 1]):
            amount = lots.caps.amount[entry]
            packing.cap_room[lots.caps.column[entry]] += amount if heat == OUT else -amount
    packing.heat[lot] = heat


@step
def full_cap(lots: Lots, packing: Packing, lot: int, scale: float) -> int:
    """A cap that has no room for `scale` times this lot, or OUT."""
    if lots.has_caps:
        for entry in range(lots.caps.starts[lot], lots.caps.starts[lot + 1]):
            if lots.caps.amount[entry] * scale > packing.cap_room[lots.caps.column[entry]]:
                return lots.caps.column[entry]
    return OUT


@step
def cap_rival(lots: Lots, packing: Packing, cap: int, newcomer: int, first: Ints, rng: RngState) -> int:
    """A random lot in the plan that uses the cap, and whose `first` is not the newcomer's; or OUT."""
    start, count = lots.cap_users.starts[cap], lots.cap_users.starts[cap + 1] - lots.cap_users.starts[cap]
    turn = randrange(rng, count)
    for scanned in range(count):
        lot = lots.cap_users.column[start + (turn + scanned) % count]
        if packing.heat[lot] != OUT and first[lot] != first[newcomer]:
            return lot
    return OUT


@step
def close_move(lots: Lots, packing: Packing, keep: bool) -> None:
    for index in range(packing.moved_count[0]):
        lot = packing.moved[index]
        if keep:
            packing.kept_heat[lot] = packing.heat[lot]
        else:
            shift(lots, packing, lot, packing.kept_heat[lot])
        packing.is_moved[lot] = False
    packing.work[0] += MOVE_WORK + 8 * packing.moved_count[0]
    packing.moved_count[0] = 0


@step
def take_out(lots: Lots, packing: Packing, lot: int) -> None:
    for member in range(lots.first[lot], lots.end[lot]):
        shift(lots, packing, member, OUT)


@step
def tightest_heat(lots: Lots, packing: Packing, lot: int) -> int:
    return tightest_heat_for(lots, packing, lots.alloy[lot], lots.weight_kg[lot])


@step
def tightest_heat_for(lots: Lots, packing: Packing, alloy: int, weight_kg: float) -> int:
    """The heat with the least room that still takes this weight, or OUT."""
    best, least_kg = OUT, 1e300
    for heat in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
        if weight_kg <= packing.room_kg[heat] < least_kg:
            best, least_kg = heat, packing.room_kg[heat]
    packing.work[0] += lots.alloy_heats[alloy + 1] - lots.alloy_heats[alloy]
    return best


@step
def lot_in_heat(lots: Lots, packing: Packing, heat: int, newcomer: int, first: Ints, rng: RngState) -> int:
    """A random lot of the heat whose `first` is not the newcomer's. Scanning backwards favours the least valuable."""
    alloy = lots.alloy[newcomer]
    start, count = lots.alloy_lots[alloy], lots.alloy_lots[alloy + 1] - lots.alloy_lots[alloy]
    lot = start + randrange(rng, count)
    for scanned in range(count):
        if packing.heat[lot] == heat and first[lot] != first[newcomer]:
            packing.work[0] += scanned
            return lot
        lot = lot - 1 if lot > start else start + count - 1
    packing.work[0] += count
    return OUT


@step
def _move_elsewhere(lots: Lots, packing: Packing, lot: int) -> None:
    heat = tightest_heat(lots, packing, lot)
    if heat == OUT:
        take_out(lots, packing, lot)
    else:
        shift(lots, packing, lot, heat)


@step
def _push(lots: Lots, packing: Packing, lot: int, heat: int, rival: int, rng: RngState) -> bool:
    """Put a lot in a heat. Others make way, `rival` first: to another heat if one has room, or else out."""
    if lots.weight_kg[lot] > lots.capacity_kg[heat]:
        return False
    shift(lots, packing, lot, heat)
    while packing.room_kg[heat] < 0:
        if rival == OUT:
            rival = lot_in_heat(lots, packing, heat, lot, lots.first, rng)
            if rival == OUT:
                return False
        _move_elsewhere(lots, packing, rival)
        rival = OUT
    return True


@step
def _similar_lot(lots: Lots, packing: Packing, lot: int, rng: RngState) -> int:
    """A lot of about the same weight in another heat, or OUT."""
    rank = lots.weight_rank[lot] + randrange(rng, 17) - 8
    if not lots.alloy_lots[lots.alloy[lot]] <= rank < lots.alloy_lots[lots.alloy[lot] + 1]:
        return OUT
    other = lots.by_weight[rank]
    return OUT if packing.heat[other] == packing.heat[lot] or packing.heat[other] == OUT else other


@step
def _bring_in(lots: Lots, packing: Packing, lot: int, rng: RngState) -> bool:
    """Move a lot to another heat, or bring it into the plan with any lots tied to it."""
    is_new = packing.heat[lot] == OUT
    start, end = (lots.first[lot], lots.end[lot]) if is_new else (lot, lot + 1)
    first_heat = lots.alloy_heats[lots.alloy[lot]]
    heat_count = lots.alloy_heats[lots.alloy[lot] + 1] - first_heat
    for member in range(start, end):
        cap = full_cap(lots, packing, member, 1.0) if is_new else OUT
        while cap != OUT:
            rival = cap_rival(lots, packing, cap, member, lots.first, rng)
            if rival == OUT:
                return False
            take_out(lots, packing, rival)
            cap = full_cap(lots, packing, member, 1.0)
        rival = _similar_lot(lots, packing, member, rng) if randrange(rng, 2) else OUT
        if rival != OUT and lots.first[rival] == lots.first[member]:
            rival = OUT
        heat = tightest_heat(lots, packing, member) if is_new else OUT
        if heat == OUT:
            heat = first_heat + randrange(rng, heat_count) if rival == OUT else packing.heat[rival]
        if heat == packing.heat[member] or not _push(lots, packing, member, heat, rival, rng):
            return False
    return True


@step
def _top_up(lots: Lots, packing: Packing, alloy: int, rng: RngState) -> None:
    """Fill an alloy's spare room with the best lots that fit, passing over some at random."""
    most_kg = 0.0
    for heat in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
        most_kg = max(most_kg, packing.room_kg[heat])
    packing.work[0] += lots.alloy_lots[alloy + 1] - lots.alloy_lots[alloy]
    for lot in range(lots.alloy_lots[alloy], lots.alloy_lots[alloy + 1]):
        if not (packing.heat[lot] == OUT) & (lots.weight_kg[lot] <= most_kg):
            continue
        if not lots.worthwhile[lot]:
            return
        if lots.first[lot] != lot or packing.is_moved[lot] or randrange(rng, 4) == 0:
            continue
        if full_cap(lots, packing, lot, lots.group_scale[lot] if lots.end[lot] > lot + 1 else 1.0) != OUT:
            continue
        for member in range(lot, lots.end[lot]):
            heat = tightest_heat(lots, packing, member)
            if heat == OUT:
                for placed in range(lot, member):
                    shift(lots, packing, placed, OUT)
                if member == lot:
                    most_kg = lots.weight_kg[lot]
                break
            shift(lots, packing, member, heat)


@step
def try_move(lots: Lots, packing: Packing, lot: int, has_limits: bool, rng: RngState) -> bool:
    """Make a random move of this lot. False means that it came to nothing, and must be undone."""
    alloy, is_new = lots.alloy[lot], packing.heat[lot] == OUT
    is_alone = lots.alloy_heats[alloy + 1] - lots.alloy_heats[alloy] == 1
    if not is_new and (is_alone or randrange(rng, 8) == 0):
        take_out(lots, packing, lot)
    elif not _bring_in(lots, packing, lot, rng):
        return False
    is_unopposed = is_new and packing.moved_count[0] == lots.end[lot] - lots.first[lot]
    if is_unopposed and has_limits and randrange(rng, 4):
        # No lot had to make room, so minutes are what is scarce: take out a lot of any alloy.
        for _ in range(3):
            other = lots.draws[randrange(rng, len(lots.draws))]
            if packing.kept_heat[other] != OUT:
                take_out(lots, packing, other)
                break
    elif randrange(rng, 4) == 0 or packing.moved_count[0] > 3:
        _top_up(lots, packing, alloy, rng)
    return True
