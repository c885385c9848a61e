"""A compiled move for all-or-none lines: exchange them as if an alloy's heats were one, then fit the pieces in.

If each piece made its own room, each would take a whole line out of the plan. Fitting is the slow part, so it is done
only for an exchange that is worth keeping.
"""

from solvers.backends.compiled import RngState, randrange, step, subroutine, uniform
from solvers.cycle.methods.auto.pack_moves import OUT, Lots, Packing, full_cap, shift, take_out, tightest_heat

TOP_UP_CHANCE = 0.6  # for each line that fits
MOST_FITTING_STEPS = 24


@step
def _tied_kg(lots: Lots, lot: int) -> float:
    return lots.weight_kg[lot] * (lots.group_scale[lot] if lots.end[lot] > lot + 1 else 1.0)


@step
def _put_in(lots: Lots, packing: Packing, head: int) -> bool:
    """Each lot goes to the tightest heat that has room, or else overfills the emptiest that could hold it."""
    alloy = lots.alloy[head]
    for lot in range(head, lots.end[head]):
        heat = tightest_heat(lots, packing, lot)
        if heat == OUT:
            for other in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
                is_emptier = heat == OUT or packing.room_kg[other] > packing.room_kg[heat]
                if is_emptier and lots.weight_kg[lot] <= lots.capacity_kg[other]:
                    heat = other
        if heat == OUT or full_cap(lots, packing, lot, 1.0) != OUT:
            return False
        shift(lots, packing, lot, heat)
    return True


@subroutine
def try_exchange(lots: Lots, packing: Packing, head: int, rng: RngState) -> bool:
    """Bring in a lot and those tied to it, take out others of as much weight, and top up. Heats may be overfull."""
    alloy, count = lots.alloy[head], 0
    room_kg = -_tied_kg(lots, head)
    for heat in range(lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1]):
        room_kg += packing.room_kg[heat]
    lot, end = lots.alloy_lots[alloy], lots.alloy_lots[alloy + 1]
    while lot < end:
        if packing.heat[lot] != OUT and not lots.required[lot]:
            packing.listed[count] = lot
            count += 1
        lot = lots.end[lot]
        packing.work[0] += 3
    while room_kg < 0:
        if count == 0:
            return False
        place, count = randrange(rng, count), count - 1
        lot, packing.listed[place] = packing.listed[place], packing.listed[count]
        room_kg += _tied_kg(lots, lot)
        take_out(lots, packing, lot)
    if not _put_in(lots, packing, head):
        return False
    lot = lots.alloy_lots[alloy]
    while lot < end:
        is_open = packing.heat[lot] == OUT and lots.worthwhile[lot]
        if is_open and _tied_kg(lots, lot) <= room_kg and uniform(rng) < TOP_UP_CHANCE:
            if _put_in(lots, packing, lot):
                room_kg -= _tied_kg(lots, lot)
            else:
                take_out(lots, packing, lot)
        lot = lots.end[lot]
    return True


@step
def _added_excess_kg(packing: Packing, full: int, other: int, moved_kg: float) -> float:
    """How much more two heats are overfull if this weight goes from the first to the second."""
    before = min(packing.room_kg[full], 0.0) + min(packing.room_kg[other], 0.0)
    return before - min(packing.room_kg[full] + moved_kg, 0.0) - min(packing.room_kg[other] - moved_kg, 0.0)


@step
def _relieve(lots: Lots, packing: Packing, full: int, count: int, last: int, rng: RngState) -> int:
    """Make the best move or swap out of an overfull heat, among the listed lots but `last`. Returns the lot, or OUT."""
    best, best_heat, best_other, least_kg = OUT, OUT, OUT, 1e300
    for place in range(count):
        lot = packing.listed[place]
        if packing.heat[lot] != full or lot == last:
            continue
        alloy, lot_kg = lots.alloy[lot], lots.weight_kg[lot]
        first_heat, heats = lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1] - lots.alloy_heats[alloy]
        for choice in range(count + heats):
            other = packing.listed[choice] if choice < count else OUT
            heat = first_heat + choice - count if other == OUT else packing.heat[other]
            moved_kg = lot_kg - (0.0 if other == OUT else lots.weight_kg[other])
            if heat != full and moved_kg > 0 and lot_kg <= lots.capacity_kg[heat]:
                added_kg = _added_excess_kg(packing, full, heat, moved_kg)
                if added_kg < least_kg or (added_kg == least_kg and randrange(rng, 2)):
                    best, best_heat, best_other, least_kg = lot, heat, other, added_kg
        packing.work[0] += 2 * (count + heats)
    if best != OUT:
        shift(lots, packing, best, best_heat)
    if best_other != OUT:
        shift(lots, packing, best_other, full)
    return best


@subroutine
def fit(lots: Lots, packing: Packing, alloy: int, rng: RngState) -> bool:
    """Move and swap the alloy's lots until no heat is overfull. False means that a few steps did not do it."""
    count, last = 0, OUT
    for lot in range(lots.alloy_lots[alloy], lots.alloy_lots[alloy + 1]):
        if packing.heat[lot] != OUT:
            packing.listed[count] = lot
            count += 1
    packing.work[0] += lots.alloy_lots[alloy + 1] - lots.alloy_lots[alloy]
    first_heat, heats = lots.alloy_heats[alloy], lots.alloy_heats[alloy + 1] - lots.alloy_heats[alloy]
    for _ in range(MOST_FITTING_STEPS):
        full, turn = OUT, randrange(rng, heats)
        for scanned in range(heats):
            if packing.room_kg[first_heat + (turn + scanned) % heats] < 0:
                full = first_heat + (turn + scanned) % heats
        if full == OUT:
            return True
        last = _relieve(lots, packing, full, count, last, rng)
        if last == OUT:
            break
    return False
