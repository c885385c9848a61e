"""Compiled moves of whole lines, for packings in which it costs something to cut a line.

Lot by lot, a line could only get from one heat to another through packings that pay for a split.
"""

from solvers.backends.compiled import RngState, randrange, step
from solvers.cycle.arrays import Ints
from solvers.cycle.methods.auto.pack_moves import (
    OUT,
    Lots,
    Packing,
    cap_rival,
    full_cap,
    lot_in_heat,
    shift,
    tightest_heat_for,
)

ANY_HEATS = 10**9


@step
def _new_mark(packing: Packing) -> int:
    packing.mark[0] += 1
    return packing.mark[0]


@step
def _cutting_cost(lots: Lots, packing: Packing, head: int, heats: Ints) -> float:
    """What a group pays beyond what its lots' values allow for, with each lot in its heat of `heats`."""
    mark, pieces, cost = _new_mark(packing), 0, lots.start_cost[head]
    for lot in range(head, lots.group_end[head]):
        if heats[lot] != OUT:
            pieces += lots.pieces[lot]
            if packing.heat_mark[heats[lot]] != mark:
                packing.heat_mark[heats[lot]] = mark
                cost += lots.split_cost[head]
    packing.work[0] += 10 + 2 * (lots.group_end[head] - head)
    if pieces == lots.whole[head]:
        cost -= lots.partial_cost[head]
    return cost - pieces * lots.least_cost[head] if pieces else 0.0


@step
def cutting_change(lots: Lots, packing: Packing) -> float:
    """How much the move being tried adds to the costs of cutting."""
    mark, change = _new_mark(packing), 0.0
    for index in range(packing.moved_count[0]):
        head = lots.group_first[packing.moved[index]]
        if packing.group_mark[head] != mark:
            packing.group_mark[head] = mark
            change += _cutting_cost(lots, packing, head, packing.heat)
            change -= _cutting_cost(lots, packing, head, packing.kept_heat)
    return change


@step
def _out_kg(lots: Lots, packing: Packing, head: int) -> tuple[float, float]:
    """The weight of the group's lots that have no heat, and of the lightest of them; negative if there is none."""
    total_kg, least_kg = 0.0, -1.0
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] == OUT:
            total_kg, least_kg = total_kg + lots.weight_kg[lot], lots.weight_kg[lot]
    packing.work[0] += lots.group_end[head] - head
    return total_kg, least_kg


@step
def _next_heat(lots: Lots, packing: Packing, head: int, total_kg: float) -> int:
    """One of the group's own heats that holds this weight, or else the tightest that does, or else the emptiest."""
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] != OUT and packing.room_kg[packing.heat[lot]] >= total_kg:
            return packing.heat[lot]
    alloy = lots.alloy[head]
    best = tightest_heat_for(lots, packing, alloy, total_kg)
    if best == OUT:
        best = lots.alloy_heats[alloy]
        for heat in range(best, lots.alloy_heats[alloy + 1]):
            if packing.room_kg[heat] > packing.room_kg[best]:
                best = heat
    return best


@step
def spread(lots: Lots, packing: Packing, head: int, most_heats: int) -> None:
    """Put the group's lots that have no heat into free room, in few heats."""
    for _ in range(most_heats):
        total_kg, least_kg = _out_kg(lots, packing, head)
        if least_kg < 0:
            return
        heat = _next_heat(lots, packing, head, total_kg)
        if packing.room_kg[heat] < least_kg:
            return
        is_stuck = True
        for lot in range(head, lots.group_end[head]):
            fits = packing.heat[lot] == OUT and lots.weight_kg[lot] <= packing.room_kg[heat]
            if fits and full_cap(lots, packing, lot, 1.0) == OUT:
                shift(lots, packing, lot, heat)
                is_stuck = False
        if is_stuck:
            return


@step
def take_out_group(lots: Lots, packing: Packing, head: int) -> None:
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] != OUT:
            shift(lots, packing, lot, OUT)


@step
def drop_unless_it_pays(lots: Lots, packing: Packing, head: int) -> None:
    """Take out a group that earns less than its cutting costs, or that is all or none and has a lot left over."""
    value, is_broken = 0.0, False
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] != OUT:
            value += lots.value[lot]
        elif lots.end[lot] - lots.first[lot] > 1:
            is_broken = True
    if is_broken or value < _cutting_cost(lots, packing, head, packing.heat):
        take_out_group(lots, packing, head)


@step
def _place_rest(lots: Lots, packing: Packing, head: int, may_cut: bool, rng: RngState) -> None:
    """Find free room for the rest of a group: in one heat, or with `may_cut` in any way that pays."""
    if may_cut or tightest_heat_for(lots, packing, lots.alloy[head], _out_kg(lots, packing, head)[0]) != OUT:
        spread(lots, packing, head, 1 if randrange(rng, 3) == 0 else ANY_HEATS)
    drop_unless_it_pays(lots, packing, head)


@step
def _claim(lots: Lots, packing: Packing, head: int, heat: int, rng: RngState) -> bool:
    """Give a heat as much of the group's rest as it could hold alone. Other groups leave it, with all their lots."""
    free_kg = lots.capacity_kg[heat]
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] == heat:
            free_kg -= lots.weight_kg[lot]
    for lot in range(head, lots.group_end[head]):
        if packing.heat[lot] == OUT and lots.weight_kg[lot] <= free_kg and full_cap(lots, packing, lot, 1.0) == OUT:
            free_kg -= lots.weight_kg[lot]
            shift(lots, packing, lot, heat)
    while packing.room_kg[heat] < 0:
        rival = lot_in_heat(lots, packing, heat, head, lots.group_first, rng)
        if rival == OUT:
            return False
        for lot in range(lots.group_first[rival], lots.group_end[rival]):
            if packing.heat[lot] == heat:
                shift(lots, packing, lot, OUT)
    return True


@step
def _bring_in(lots: Lots, packing: Packing, head: int, rng: RngState) -> bool:
    """Put a group in a random heat, and what that cannot hold in others. Those that make way look for new room."""
    first_heat = lots.alloy_heats[lots.alloy[head]]
    heat_count = lots.alloy_heats[lots.alloy[head] + 1] - first_heat
    cap = full_cap(lots, packing, head, lots.group_scale[head])
    while cap != OUT:
        rival = cap_rival(lots, packing, cap, head, lots.group_first, rng)
        if rival == OUT or randrange(rng, 8) == 0:
            break
        take_out_group(lots, packing, lots.group_first[rival])
        cap = full_cap(lots, packing, head, lots.group_scale[head])
    turn = randrange(rng, heat_count)
    for claimed in range(heat_count):
        if not _claim(lots, packing, head, first_heat + (turn + claimed) % heat_count, rng):
            return False
        if _out_kg(lots, packing, head)[1] < 0 or randrange(rng, 2 + claimed) == 0:
            break
    mark, may_cut = _new_mark(packing), randrange(rng, 2) == 0
    for index in range(packing.moved_count[0]):
        moved = lots.group_first[packing.moved[index]]
        if packing.group_mark[moved] != mark:
            packing.group_mark[moved] = mark
            _place_rest(lots, packing, moved, may_cut or moved == head, rng)
    return True


@step
def _top_up(lots: Lots, packing: Packing, alloy: int, rng: RngState) -> None:
    """Fill an alloy's spare room with the best groups that fit whole, and now and then with one that must be cut."""
    most_kg, may_cut = 0.0, randrange(rng, 2) == 0
    for heat in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
        most_kg = max(most_kg, packing.room_kg[heat])
    end = lots.alloy_lots[alloy]
    while end < lots.alloy_lots[alloy + 1] and lots.worthwhile[end]:
        head, end = end, lots.group_end[end]
        packing.work[0] += 2
        if packing.heat[head] != OUT or packing.is_moved[head] or lots.weight_kg[end - 1] > most_kg:
            continue
        fits = lots.weight_kg[head] * lots.group_scale[head] <= most_kg
        fits = fits and full_cap(lots, packing, head, lots.group_scale[head]) == OUT
        if (fits or may_cut) and randrange(rng, 4):
            _place_rest(lots, packing, head, not fits, rng)
            may_cut &= fits
            most_kg = 0.0
            for heat in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
                most_kg = max(most_kg, packing.room_kg[heat])


@step
def try_line_move(lots: Lots, packing: Packing, has_limits: bool, rng: RngState) -> bool:
    """Make one random move. False means that it came to nothing, and must be undone."""
    head = lots.group_first[lots.draws[randrange(rng, len(lots.draws))]]
    take_out_group(lots, packing, head)
    is_new, kind = packing.moved_count[0] == 0, randrange(rng, 8)
    if kind < 2:
        _place_rest(lots, packing, head, kind == 0, rng)
    elif (is_new or kind > 2) and not _bring_in(lots, packing, head, rng):
        return False
    is_unopposed = is_new and packing.moved_count[0] <= lots.group_end[head] - head
    if is_unopposed and has_limits and randrange(rng, 4):
        # No group had to make room, so minutes are what is scarce: take out a group of any alloy.
        for _ in range(3):
            other = lots.draws[randrange(rng, len(lots.draws))]
            if packing.kept_heat[other] != OUT:
                take_out_group(lots, packing, lots.group_first[other])
                break
    elif randrange(rng, 4):
        _top_up(lots, packing, lots.alloy[head], rng)
    return True
