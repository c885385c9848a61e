"""Compiled changes to the furnaces' sequences of heats. A move is tried in place, and then kept or undone."""

from typing import NamedTuple

from solvers.backends.compiled import RngState, randrange, step, uniform
from solvers.cycle.arrays import NONE, Equipment, Floats, Ints

LONGEST_RUN, LONGEST_CHANGE = 6, 24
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
def _alloy_at(equipment: Equipment, rows: Sequences, furnace: int, place: int) -> int:
    if place < 0:
        return equipment.last_alloy[furnace]
    if place >= rows.length[furnace]:
        return NONE
    heat = rows.heat[furnace, place]
    return heat if heat < len(rows.key) else heat - len(rows.key)


@step
def _link(equipment: Equipment, before: int, after: int, is_first: bool) -> tuple[int, int]:
    """Whether a pair is forbidden, and whether it earns economy."""
    if before == NONE or after == NONE:
        return 0, 0
    return int(equipment.forbidden[before, after]), int(equipment.economic[before, after] and not is_first)


@step
def _insertion(equipment: Equipment, rows: Sequences, furnace: int, place: int, alloy: int) -> tuple[int, int]:
    """The forbidden and economic pairs that one more heat at this place would add."""
    before, after = _alloy_at(equipment, rows, furnace, place - 1), _alloy_at(equipment, rows, furnace, place)
    into, onward = _link(equipment, before, alloy, place == 0), _link(equipment, alloy, after, False)
    direct = _link(equipment, before, after, place == 0)
    return into[0] + onward[0] - direct[0], into[1] + onward[1] - direct[1]


@step
def apply_edit(equipment: Equipment, rows: Sequences, furnace: int, place: int, alloy: int, sign: int) -> None:
    """Insert (`sign` 1) or delete (-1) a heat that is not locked."""
    if sign < 0:
        rows.length[furnace] -= 1
        for later in range(place, rows.length[furnace]):
            rows.heat[furnace, later] = rows.heat[furnace, later + 1]
    breaches, economies = _insertion(equipment, rows, furnace, place, alloy)
    if sign > 0:
        for later in range(rows.length[furnace], place, -1):
            rows.heat[furnace, later] = rows.heat[furnace, later - 1]
        rows.heat[furnace, place] = alloy
        rows.length[furnace] += 1
    rows.totals[COST] += sign * (equipment.heat_cost[furnace] - economies * equipment.economy[furnace])
    rows.totals[BREACHES] += sign * breaches
    rows.reactor_room[equipment.reactor[furnace]] -= sign
    rows.open_heats[alloy, rows.size[furnace]] += sign
    rows.key[alloy] += sign * rows.code[alloy, rows.size[furnace]]


@step
def _edit(equipment: Equipment, rows: Sequences, furnace: int, place: int, alloy: int, sign: int) -> None:
    edit = rows.edit_count[0]
    rows.edits[edit, FURNACE], rows.edits[edit, PLACE] = furnace, place
    rows.edits[edit, ALLOY], rows.edits[edit, SIGN] = alloy, sign
    rows.edit_count[0] += 1
    apply_edit(equipment, rows, furnace, place, alloy, sign)


@step
def undo(equipment: Equipment, rows: Sequences) -> None:
    edits = rows.edits
    for edit in range(rows.edit_count[0] - 1, -1, -1):
        apply_edit(equipment, rows, edits[edit, FURNACE], edits[edit, PLACE], edits[edit, ALLOY], -edits[edit, SIGN])


@step
def _remove(equipment: Equipment, rows: Sequences, furnace: int, place: int) -> int:
    """Delete the heat at this place and return its alloy, or NONE if there is no open heat there."""
    if place >= rows.length[furnace] or rows.heat[furnace, place] >= len(rows.key):
        return NONE
    alloy = rows.heat[furnace, place]
    _edit(equipment, rows, furnace, place, alloy, -1)
    return alloy


@step
def _best_place(equipment: Equipment, rows: Sequences, furnace: int, alloy: int, rng: RngState) -> int:
    """Where a heat breaks the fewest pairs, and then earns the most economy."""
    best, best_score = 0, -1e9
    for place in range(rows.length[furnace] + 1):
        breaches, economies = _insertion(equipment, rows, furnace, place, alloy)
        score = economies - 4 * breaches + uniform(rng)
        if score > best_score:
            best, best_score = place, score
    return best


@step
def _add(equipment: Equipment, rows: Sequences, furnace: int, alloy: int, place: int, rng: RngState) -> bool:
    """Add a heat if the limits allow: at `place`, or at the best place if that is NONE."""
    if rows.length[furnace] >= equipment.max_heats[furnace] or rows.reactor_room[equipment.reactor[furnace]] <= 0:
        return False
    if alloy == NONE or not equipment.melts[furnace, alloy]:
        return False
    _edit(
        equipment,
        rows,
        furnace,
        _best_place(equipment, rows, furnace, alloy, rng) if place == NONE else place,
        alloy,
        1,
    )
    return True


@step
def _move_run(equipment: Equipment, rows: Sequences, furnace: int, rng: RngState) -> bool:
    """Move a few consecutive heats to another place in their furnace's order."""
    place, first_edit = randrange(rng, rows.length[furnace]), rows.edit_count[0]
    for _ in range(1 + randrange(rng, LONGEST_RUN)):
        _remove(equipment, rows, furnace, place)
    end_edit, place = rows.edit_count[0], randrange(rng, rows.length[furnace] + 1)
    for edit in range(first_edit, end_edit):
        _edit(equipment, rows, furnace, place + edit - first_edit, rows.edits[edit, ALLOY], 1)
    return end_edit > first_edit


@step
def _change_run(equipment: Equipment, rows: Sequences, furnace: int, rng: RngState) -> bool:
    """Give many consecutive heats one alloy. A large all-or-none line earns nothing until it has all of its heats."""
    alloy, count = randrange(rng, len(rows.key)), 1 + randrange(rng, min(rows.length[furnace], LONGEST_CHANGE))
    if not equipment.melts[furnace, alloy]:
        return False
    first = randrange(rng, rows.length[furnace] - count + 1)
    for place in range(first, first + count):
        if _remove(equipment, rows, furnace, place) != NONE:
            _edit(equipment, rows, furnace, place, alloy, 1)
    return rows.edit_count[0] > 0


@step
def _exchange(equipment: Equipment, rows: Sequences, furnace: int, rng: RngState) -> bool:
    """Take heats out of two furnaces, which may be the same, and give each the other's alloy, a new one or none."""
    other, alloys = randrange(rng, len(rows.length)), len(rows.key)
    kind = randrange(rng, 8)
    taken = _remove(equipment, rows, furnace, randrange(rng, rows.length[furnace])) if kind != 0 else NONE
    if kind == 1:
        return taken != NONE
    to_other, to_furnace = NONE, NONE
    if kind <= 3:  # one more heat, or another alloy
        to_furnace = randrange(rng, alloys)
    elif kind == 4:  # another furnace
        to_other = taken if randrange(rng, 2) else randrange(rng, alloys)
    else:  # a swap, or a chain
        given = _remove(equipment, rows, other, randrange(rng, rows.length[other]))
        to_other, to_furnace = taken, given if kind < 7 else randrange(rng, alloys)
    for target, alloy in ((other, to_other), (furnace, to_furnace)):
        if alloy != NONE and not _add(equipment, rows, target, alloy, NONE, rng):
            return False
    return rows.edit_count[0] > 0


@step
def try_change(equipment: Equipment, rows: Sequences, order_only: bool, rng: RngState) -> bool:
    """Make one random move of up to three changes. False means that it came to nothing, and must be undone."""
    rows.edit_count[0] = 0
    furnace = randrange(rng, len(rows.length))
    for _ in range(3):
        if order_only or randrange(rng, 10) == 0:
            changed = _move_run(equipment, rows, furnace, rng)
        elif rows.edit_count[0] == 0 and randrange(rng, 30) == 0:
            changed = _change_run(equipment, rows, furnace, rng)
        else:
            changed = _exchange(equipment, rows, furnace, rng)
        if not changed or randrange(rng, 4):
            return changed
    return True
