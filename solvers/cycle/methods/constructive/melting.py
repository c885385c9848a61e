"""Add heats to a draft: a given one, or the most valuable next one again and again."""

from solvers.backends.compiled import kernel, step
from solvers.cycle.arrays import NONE
from solvers.cycle.methods.constructive.draft import (
    HEATS,
    MOVES,
    Draft,
    Ranking,
    Works,
    next_heat_cost,
    open_heat,
    restore,
    spare_heats,
)
from solvers.cycle.methods.constructive.filling import TRIAL, ZERO, fill, top_up, worth_left
from solvers.cycle.methods.constructive.routes import NO_ROUTE


@kernel
def melt(works: Works, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> bool:
    """Add a heat of this alloy to the end of the furnace's order, after any washes, if it can be had and it pays.

    It need not pay for its washes too, since the heats that follow it may do that.
    """
    if not _in_reach(works, draft, furnace, alloy):
        return False
    draft.loads[furnace, alloy] = _try(works, ranking, draft, furnace, alloy)
    washed = works.routes[furnace, draft.last_alloy[furnace], alloy] > 1
    cost = works.shop.heat_cost[furnace] if washed else next_heat_cost(works.shop, draft, furnace, alloy)
    if draft.loads[furnace, alloy] <= cost:
        return False
    _commit(works, ranking, draft, furnace, alloy)
    return True


@kernel
def melt_greedily(works: Works, ranking: Ranking, draft: Draft) -> None:
    """Loads shrink as pieces and minutes are used up, so a heat is tried afresh only when it seems the best.

    The exception is the alloy just melted, when finishing one of its lines can save a cost.
    """
    _try_every_heat(works, ranking, draft)
    while True:
        furnace, alloy = _best_move(works, ranking, draft)
        if furnace == NONE:
            return
        expected = draft.loads[furnace, alloy]
        draft.loads[furnace, alloy] = _try(works, ranking, draft, furnace, alloy)
        if draft.loads[furnace, alloy] >= expected:
            _commit(works, ranking, draft, furnace, alloy)
            for other in range(len(draft.loads) if works.pays_for_cuts else 0):
                if _in_reach(works, draft, other, alloy):
                    draft.loads[other, alloy] = _try(works, ranking, draft, other, alloy)


@kernel
def complete(works: Works, ranking: Ranking, draft: Draft) -> float:
    """Add heats by the ranking's worth, then spend what is left over on anything that earns real money."""
    melt_greedily(works, ranking, draft)
    for turn in range(2 if ranking.keeps_whole else 1):
        keeps_whole = ranking.keeps_whole and turn == 0
        at_face_value = Ranking(ranking.order, ranking.starts, works.book.value, ranking.taste, keeps_whole)
        top_up(works, at_face_value, draft, ZERO)
        melt_greedily(works, at_face_value, draft)
    return draft.value[0]


@kernel
def outlook(works: Works, ranking: Ranking, node: Draft, draft: Draft, furnace: int, alloy: int) -> bool:
    """Make `draft` the greedy completion of `node` and one more heat, unless that heat cannot be had or is a loss."""
    if not _in_reach(works, node, furnace, alloy):
        return False
    restore(draft, node)
    if not melt(works, ranking, draft, furnace, alloy):
        return False
    complete(works, ranking, draft)
    return True


@step
def _in_reach(works: Works, draft: Draft, furnace: int, alloy: int) -> bool:
    return NO_ROUTE < works.routes[furnace, draft.last_alloy[furnace], alloy] <= spare_heats(works.shop, draft, furnace)


@step
def _try(works: Works, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> float:
    spare = spare_heats(works.shop, draft, furnace) - works.routes[furnace, draft.last_alloy[furnace], alloy]
    return fill(works, ranking, draft, furnace, alloy, TRIAL, spare)


@step
def _try_every_heat(works: Works, ranking: Ranking, draft: Draft) -> None:
    """A heat is not worth trying if all that is left of its alloy could not pay for it."""
    shop = works.shop
    furnaces, alloys = draft.loads.shape
    for alloy in range(alloys):
        at_most = -1.0
        for furnace in range(furnaces):
            draft.loads[furnace, alloy] = 0.0
            if shop.melts[furnace, alloy] and spare_heats(shop, draft, furnace) > 0:
                at_most = worth_left(works.book, ranking, draft, alloy) if at_most < 0 else at_most
                if at_most > shop.heat_cost[furnace] - shop.economy[furnace]:
                    draft.loads[furnace, alloy] = _try(works, ranking, draft, furnace, alloy)


@step
def _gain_per_heat(works: Works, draft: Draft, furnace: int, alloy: int) -> float:
    heats = works.routes[furnace, draft.last_alloy[furnace], alloy]
    if heats == 1:
        return draft.loads[furnace, alloy] - next_heat_cost(works.shop, draft, furnace, alloy)
    return draft.loads[furnace, alloy] / heats - works.shop.heat_cost[furnace]


@step
def _best_move(works: Works, ranking: Ranking, draft: Draft) -> tuple[int, int]:
    furnaces, alloys = draft.loads.shape
    best_furnace, best_alloy, most = NONE, NONE, 0.0
    for furnace in range(furnaces):
        spare = spare_heats(works.shop, draft, furnace)
        for alloy in range(alloys if spare > 0 else 0):
            if NO_ROUTE < works.routes[furnace, draft.last_alloy[furnace], alloy] <= spare:
                gain = _gain_per_heat(works, draft, furnace, alloy) * ranking.taste[furnace, alloy]
                if gain > most:
                    best_furnace, best_alloy, most = furnace, alloy, gain
    return best_furnace, best_alloy


@kernel
def _commit(works: Works, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> None:
    """The heat is filled before its washes are, so that it gets the minutes that it was tried with."""
    first_heat = open_heat(works.shop, draft, furnace, _next_on_route(works, ranking, draft, furnace, alloy))
    heat = first_heat
    while draft.last_alloy[furnace] != alloy:
        heat = open_heat(works.shop, draft, furnace, _next_on_route(works, ranking, draft, furnace, alloy))
    fill(works, ranking, draft, furnace, alloy, heat, spare_heats(works.shop, draft, furnace))
    if draft.counts[HEATS] > first_heat + 1:
        top_up(works, ranking, draft, first_heat)
    draft.moves[draft.counts[MOVES]] = furnace * draft.loads.shape[1] + alloy
    draft.counts[MOVES] += 1


@kernel
def _next_on_route(works: Works, ranking: Ranking, draft: Draft, furnace: int, alloy: int) -> int:
    """The alloy itself if it may come next; otherwise the wash on a shortest route that has the most to pour."""
    lengths, last_alloy = works.routes[furnace], draft.last_alloy[furnace]
    best, most = alloy, -1.0
    for wash in range(lengths.shape[1] if lengths[last_alloy, alloy] > 1 else 0):
        if lengths[last_alloy, wash] == 1 and lengths[wash, alloy] == lengths[last_alloy, alloy] - 1:
            worth = fill(works, ranking, draft, furnace, wash, TRIAL, ZERO)
            if worth > most:
                best, most = wash, worth
    return best
