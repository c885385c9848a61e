"""Compiled changes to the furnaces' sequences of heats. A move is tried in place, and then kept or undone."""

from typing import NamedTuple

from solvers.backends.compiled import Dice, below, step, uniform
from solvers.cycle.arrays import NONE, Floats, Ints, Shop

LONGEST_RUN = 6
MOST_EDITS = 16 * LONGEST_RUN
COST, BREACHES = 0, 1
FURNACE, PLACE, ALLOY, SIGN = 0, 1, 2, 3


class Sequences(NamedTuple):
    """Each furnace's heats in order. A locked heat is written as its alloy plus the number of alloys."""

    heat: Ints  # [furnace, place]
    length: Ints  # by furnace
    reactor_room: Ints  # heats that each reactor has left
    size: Ints  # by furnace: its place among the distinct capacities
    open_heats: Ints  # [alloy, size]: heats that are not locked
    code: Ints  # [alloy, size]: random; an alloy's key is the sum of its heats' codes
    key: Ints  # by alloy
    totals: Floats  # COST net of economy, and BREACHES of forbidden pairs
    edits: Ints  # [edit, FURNACE | PLACE | ALLOY | SIGN] of this move
    edit_count: Ints  # one number


@step
def _alloy_at(shop: Shop, melts: Sequences, furnace: int, place: int) -> int:
    if place < 0:
        return shop.last_alloy[furnace]
    if place >= melts.length[furnace]:
        return NONE
    heat = melts.heat[furnace, place]
    return heat if heat < len(melts.key) else heat - len(melts.key)


@step
def _link(shop: Shop, before: int, after: int, is_first: bool) -> tuple[int, int]:
    """Whether a pair is forbidden, and whether it earns economy."""
    if before == NONE or after == NONE:
        return 0, 0
    return int(shop.forbidden[before, after]), int(shop.economic[before, after] and not is_first)


@step
def _insertion(shop: Shop, melts: Sequences, furnace: int, place: int, alloy: int) -> tuple[int, int]:
    """The forbidden and economic pairs that one more heat at this place would add."""
    before, after = _alloy_at(shop, melts, furnace, place - 1), _alloy_at(shop, melts, furnace, place)
    into, onward = _link(shop, before, alloy, place == 0), _link(shop, alloy, after, False)
    direct = _link(shop, before, after, place == 0)
    return into[0] + onward[0] - direct[0], into[1] + onward[1] - direct[1]


@step
def apply_edit(shop: Shop, melts: Sequences, furnace: int, place: int, alloy: int, sign: int) -> None:
    """Insert (`sign` 1) or delete (-1) a heat that is not locked."""
    if sign < 0:
        melts.length[furnace] -= 1
        for later in range(place, melts.length[furnace]):
            melts.heat[furnace, later] = melts.heat[furnace, later + 1]
    breaches, economies = _insertion(shop, melts, furnace, place, alloy)
    if sign > 0:
        for later in range(melts.length[furnace], place, -1):
            melts.heat[furnace, later] = melts.heat[furnace, later - 1]
        melts.heat[furnace, place] = alloy
        melts.length[furnace] += 1
    melts.totals[COST] += sign * (shop.heat_cost[furnace] - economies * shop.economy[furnace])
    melts.totals[BREACHES] += sign * breaches
    melts.reactor_room[shop.reactor[furnace]] -= sign
    melts.open_heats[alloy, melts.size[furnace]] += sign
    melts.key[alloy] += sign * melts.code[alloy, melts.size[furnace]]


@step
def _edit(shop: Shop, melts: Sequences, furnace: int, place: int, alloy: int, sign: int) -> None:
    edit = melts.edit_count[0]
    melts.edits[edit, FURNACE], melts.edits[edit, PLACE] = furnace, place
    melts.edits[edit, ALLOY], melts.edits[edit, SIGN] = alloy, sign
    melts.edit_count[0] += 1
    apply_edit(shop, melts, furnace, place, alloy, sign)


@step
def undo(shop: Shop, melts: Sequences) -> None:
    edits = melts.edits
    for edit in range(melts.edit_count[0] - 1, -1, -1):
        apply_edit(shop, melts, edits[edit, FURNACE], edits[edit, PLACE], edits[edit, ALLOY], -edits[edit, SIGN])


@step
def _remove(shop: Shop, melts: Sequences, furnace: int, place: int) -> int:
    """Delete the heat at this place and return its alloy, or NONE if there is no open heat there."""
    if place >= melts.length[furnace] or melts.heat[furnace, place] >= len(melts.key):
        return NONE
    alloy = melts.heat[furnace, place]
    _edit(shop, melts, furnace, place, alloy, -1)
    return alloy


@step
def _best_place(shop: Shop, melts: Sequences, furnace: int, alloy: int, dice: Dice) -> int:
    """Where a heat breaks the fewest pairs, and then earns the most economy."""
    best, best_score = 0, -1e9
    for place in range(melts.length[furnace] + 1):
        breaches, economies = _insertion(shop, melts, furnace, place, alloy)
        score = economies - 4 * breaches + uniform(dice)
        if score > best_score:
            best, best_score = place, score
    return best


@step
def _add(shop: Shop, melts: Sequences, furnace: int, alloy: int, place: int, dice: Dice) -> bool:
    """Add a heat if the limits allow: at `place`, or at the best place if that is NONE."""
    if melts.length[furnace] >= shop.max_heats[furnace] or melts.reactor_room[shop.reactor[furnace]] <= 0:
        return False
    if alloy == NONE or not shop.melts[furnace, alloy]:
        return False
    _edit(shop, melts, furnace, _best_place(shop, melts, furnace, alloy, dice) if place == NONE else place, alloy, 1)
    return True


@step
def _move_run(shop: Shop, melts: Sequences, furnace: int, dice: Dice) -> bool:
    """Move a few consecutive heats to another place in their furnace's order."""
    place, first_edit = below(dice, melts.length[furnace]), melts.edit_count[0]
    for _ in range(1 + below(dice, LONGEST_RUN)):
        _remove(shop, melts, furnace, place)
    end_edit, place = melts.edit_count[0], below(dice, melts.length[furnace] + 1)
    for edit in range(first_edit, end_edit):
        _edit(shop, melts, furnace, place + edit - first_edit, melts.edits[edit, ALLOY], 1)
    return end_edit > first_edit


@step
def _exchange(shop: Shop, melts: Sequences, furnace: int, dice: Dice) -> bool:
    """Take heats out of two furnaces, which may be the same, and give each the other's alloy, a new one or none."""
    other, alloys = below(dice, len(melts.length)), len(melts.key)
    kind = below(dice, 8)
    taken = _remove(shop, melts, furnace, below(dice, melts.length[furnace])) if kind != 0 else NONE
    if kind == 1:
        return taken != NONE
    to_other, to_furnace = NONE, NONE
    if kind <= 3:  # one more heat, or another alloy
        to_furnace = below(dice, alloys)
    elif kind == 4:  # another furnace
        to_other = taken if below(dice, 2) else below(dice, alloys)
    else:  # a swap, or a chain
        given = _remove(shop, melts, other, below(dice, melts.length[other]))
        to_other, to_furnace = taken, given if kind < 7 else below(dice, alloys)
    for target, alloy in ((other, to_other), (furnace, to_furnace)):
        if alloy != NONE and not _add(shop, melts, target, alloy, NONE, dice):
            return False
    return melts.edit_count[0] > 0


@step
def try_change(shop: Shop, melts: Sequences, order_only: bool, dice: Dice) -> bool:
    """Make one random move of up to three changes. False means that it came to nothing, and must be undone."""
    melts.edit_count[0] = 0
    furnace = below(dice, len(melts.length))
    for _ in range(3):
        if order_only or below(dice, 10) == 0:
            changed = _move_run(shop, melts, furnace, dice)
        else:
            changed = _exchange(shop, melts, furnace, dice)
        if not changed or below(dice, 4):
            return changed
    return True
