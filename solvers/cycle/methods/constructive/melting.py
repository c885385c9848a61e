"""Add heats to a draft: a given one, or the most valuable next one again and again."""

from solvers.backends.compiled import kernel, step
from solvers.cycle.arrays import NONE
from solvers.cycle.methods.constructive.draft import (
    HEATS,
    MOVES,
    Draft,
    ProblemArrays,
    Ranking,
    next_heat_cost,
    open_heat,
    restore,
    spare_heats,
)
from solvers.cycle.methods.constructive.filling import TRIAL, ZERO, fill, top_up, worth_left
from solvers.cycle.methods.constructive.routes import NO_ROUTE


@kernel
def melt(arrays: ProblemArrays, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> bool:
    """Add a heat of this alloy to the end of the furnace's order, after any washes, if it can be had and it pays.

    It need not pay for its washes too, since the heats that follow it may do that.
    """
    if not _in_reach(arrays, draft, furnace, alloy):
        return False
    draft.heat_worth[furnace, alloy] = _try(arrays, ranking, draft, furnace, alloy)
    washed = arrays.routes[furnace, draft.last_alloy[furnace], alloy] > 1
    cost = arrays.equipment.heat_cost[furnace] if washed else next_heat_cost(arrays.equipment, draft, furnace, alloy)
    if draft.heat_worth[furnace, alloy] <= cost:
        return False
    _commit(arrays, ranking, draft, furnace, alloy)
    return True


@kernel
def melt_greedily(arrays: ProblemArrays, ranking: Ranking, draft: Draft) -> None:
    """Add the best next heat until none pays. A heat's worth only falls, so it is tried afresh only when it leads.

    The exception is the alloy just melted, when finishing one of its lines can save a cost.
    """
    _try_every_heat(arrays, ranking, draft)
    while True:
        furnace, alloy = _best_move(arrays, ranking, draft)
        if furnace == NONE:
            return
        expected = draft.heat_worth[furnace, alloy]
        draft.heat_worth[furnace, alloy] = _try(arrays, ranking, draft, furnace, alloy)
        if draft.heat_worth[furnace, alloy] >= expected:
            _commit(arrays, ranking, draft, furnace, alloy)
            for other in range(len(draft.heat_worth) if arrays.pays_for_cuts else 0):
                if _in_reach(arrays, draft, other, alloy):
                    draft.heat_worth[other, alloy] = _try(arrays, ranking, draft, other, alloy)


@kernel
def complete(arrays: ProblemArrays, ranking: Ranking, draft: Draft) -> float:
    """Add heats by the ranking's worth, then spend what is left over on items at their plain value."""
    melt_greedily(arrays, ranking, draft)
    for turn in range(2 if ranking.keeps_whole else 1):
        keeps_whole = ranking.keeps_whole and turn == 0
        at_face_value = Ranking(ranking.order, ranking.starts, arrays.items.value, ranking.bias, keeps_whole)
        top_up(arrays, at_face_value, draft, ZERO)
        melt_greedily(arrays, at_face_value, draft)
    return draft.value[0]


@kernel
def complete_after(
    arrays: ProblemArrays, ranking: Ranking, node: Draft, draft: Draft, furnace: int, alloy: int
) -> bool:
    """Make `draft` the greedy completion of `node` and one more heat, unless that heat cannot be had or is a loss."""
    if not _in_reach(arrays, node, furnace, alloy):
        return False
    restore(draft, node)
    if not melt(arrays, ranking, draft, furnace, alloy):
        return False
    complete(arrays, ranking, draft)
    return True


@step
def _in_reach(arrays: ProblemArrays, draft: Draft, furnace: int, alloy: int) -> bool:
    return (
        NO_ROUTE
        < arrays.routes[furnace, draft.last_alloy[furnace], alloy]
        <= spare_heats(arrays.equipment, draft, furnace)
    )


@step
def _try(arrays: ProblemArrays, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> float:
    spare = spare_heats(arrays.equipment, draft, furnace) - arrays.routes[furnace, draft.last_alloy[furnace], alloy]
    return fill(arrays, ranking, draft, furnace, alloy, TRIAL, spare)


@step
def _try_every_heat(arrays: ProblemArrays, ranking: Ranking, draft: Draft) -> None:
    """A heat is not worth trying if all that is left of its alloy could not pay for it."""
    equipment = arrays.equipment
    furnaces, alloys = draft.heat_worth.shape
    for alloy in range(alloys):
        at_most = -1.0
        for furnace in range(furnaces):
            draft.heat_worth[furnace, alloy] = 0.0
            if equipment.melts[furnace, alloy] and spare_heats(equipment, draft, furnace) > 0:
                at_most = worth_left(arrays.items, ranking, draft, alloy) if at_most < 0 else at_most
                if at_most > equipment.heat_cost[furnace] - equipment.economy[furnace]:
                    draft.heat_worth[furnace, alloy] = _try(arrays, ranking, draft, furnace, alloy)


@step
def _gain_per_heat(arrays: ProblemArrays, draft: Draft, furnace: int, alloy: int) -> float:
    heats = arrays.routes[furnace, draft.last_alloy[furnace], alloy]
    if heats == 1:
        return draft.heat_worth[furnace, alloy] - next_heat_cost(arrays.equipment, draft, furnace, alloy)
    return draft.heat_worth[furnace, alloy] / heats - arrays.equipment.heat_cost[furnace]


@step
def _best_move(arrays: ProblemArrays, ranking: Ranking, draft: Draft) -> tuple[int, int]:
    furnaces, alloys = draft.heat_worth.shape
    best_furnace, best_alloy, most = NONE, NONE, 0.0
    for furnace in range(furnaces):
        spare = spare_heats(arrays.equipment, draft, furnace)
        for alloy in range(alloys if spare > 0 else 0):
            if NO_ROUTE < arrays.routes[furnace, draft.last_alloy[furnace], alloy] <= spare:
                gain = _gain_per_heat(arrays, draft, furnace, alloy) * ranking.bias[furnace, alloy]
                if gain > most:
                    best_furnace, best_alloy, most = furnace, alloy, gain
    return best_furnace, best_alloy


@kernel
def _commit(arrays: ProblemArrays, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> None:
    """Add the heat and its washes. It is filled before they are, so that it gets the minutes that it was tried with."""
    first_heat = open_heat(arrays.equipment, draft, furnace, _next_on_route(arrays, ranking, draft, furnace, alloy))
    heat = first_heat
    while draft.last_alloy[furnace] != alloy:
        heat = open_heat(arrays.equipment, draft, furnace, _next_on_route(arrays, ranking, draft, furnace, alloy))
    fill(arrays, ranking, draft, furnace, alloy, heat, spare_heats(arrays.equipment, draft, furnace))
    if draft.counts[HEATS] > first_heat + 1:
        top_up(arrays, ranking, draft, first_heat)
    draft.moves[draft.counts[MOVES]] = furnace * draft.heat_worth.shape[1] + alloy
    draft.counts[MOVES] += 1


@kernel
def _next_on_route(arrays: ProblemArrays, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> int:
    """The alloy itself if it may come next; otherwise the wash on a shortest route that has the most to pour."""
    lengths, last_alloy = arrays.routes[furnace], draft.last_alloy[furnace]
    best, most = alloy, -1.0
    for wash in range(lengths.shape[1] if lengths[last_alloy, alloy] > 1 else 0):
        if lengths[last_alloy, wash] == 1 and lengths[wash, alloy] == lengths[last_alloy, alloy] - 1:
            worth = fill(arrays, ranking, draft, furnace, wash, TRIAL, ZERO)
            if worth > most:
                best, most = wash, worth
    return best
