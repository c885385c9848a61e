"""The genetic operators. One chromosome lists heats in melting order; the other lists the items that are poured."""

from typing import NamedTuple

from solvers.backends.compiled import RngState, kernel, randrange, step, uniform
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.methods.constructive.draft import (
    ITEM,
    MOVES,
    POURS,
    Draft,
    ProblemArrays,
    Ranking,
    copy_start,
    restore,
)
from solvers.cycle.methods.constructive.filling import ZERO, top_up
from solvers.cycle.methods.constructive.melting import complete, melt
from solvers.cycle.methods.constructive.routes import NO_ROUTE

IMPOSSIBLE = 10**9


class Population(NamedTuple):
    """By individual. A heat gene is furnace x alloys + alloy; washes are not genes, but follow from them."""

    heats: Ints
    heat_count: Ints
    items: Ints
    item_count: Ints
    value: Floats


class ChildScratch(NamedTuple):
    """Scratch space for the child being bred."""

    heats: Ints
    repository: Ints  # every item, in the order in which the child's heats are filled
    seen: Flags  # by item
    places: Ints  # by alloy
    last_alloy: Ints  # by furnace
    furnace_heats: Ints
    reactor_heats: Ints


@kernel
def cross_heats(
    arrays: ProblemArrays, root: Draft, scratch: ChildScratch, count: int, other: Ints, rng: RngState
) -> None:
    """Between two cuts, take the other parent's heats one by one, until one breaks a limit or needs another wash."""
    heats = scratch.heats
    start, end = _cuts(rng, min(count, len(other)))
    washes, _ = _washes_and_economy(arrays, root, scratch, count)
    for place in range(start, end):
        own, heats[place] = heats[place], other[place]
        if _washes_and_economy(arrays, root, scratch, count)[0] > washes:
            heats[place] = own
            return


@kernel
def mutate_heats(arrays: ProblemArrays, root: Draft, scratch: ChildScratch, count: int, rng: RngState) -> None:
    """Swap two heats, unless that needs another wash or loses economy."""
    if count < 2:
        return
    heats, first, second = scratch.heats, randrange(rng, count), randrange(rng, count)
    washes, economy = _washes_and_economy(arrays, root, scratch, count)
    heats[first], heats[second] = heats[second], heats[first]
    new_washes, new_economy = _washes_and_economy(arrays, root, scratch, count)
    if new_washes > washes or new_economy < economy:
        heats[first], heats[second] = heats[second], heats[first]


@kernel
def cross_items(scratch: ChildScratch, first: Ints, second: Ints, every_item: Ints, rng: RngState) -> None:
    """Fill the repository: the first parent's head, the second's middle, the rest of each, then all other items."""
    start, end = _cuts(rng, min(len(first), len(second)))
    middle = second[start:end]
    scratch.seen[:] = False
    for item in middle:
        scratch.seen[item] = True
    count = _append_unseen(scratch, 0, first[:start])
    copy_start(scratch.repository[count:], middle, len(middle))
    count = _append_unseen(scratch, count + len(middle), first)
    count = _append_unseen(scratch, count, second)
    _append_unseen(scratch, count, every_item)


@step
def mutate_items(scratch: ChildScratch, rng: RngState) -> None:
    items = scratch.repository
    if len(items) > 1:
        first, second = randrange(rng, len(items)), randrange(rng, len(items))
        items[first], items[second] = items[second], items[first]


@step
def _append_unseen(scratch: ChildScratch, count: int, items: Ints) -> int:
    for item in items:
        if not scratch.seen[item]:
            scratch.seen[item], scratch.repository[count] = True, item
            count += 1
    return count


@step
def _cuts(rng: RngState, length: int) -> tuple[int, int]:
    first, second = randrange(rng, length + 1), randrange(rng, length + 1)
    return min(first, second), max(first, second)


@kernel
def _washes_and_economy(arrays: ProblemArrays, root: Draft, scratch: ChildScratch, count: int) -> tuple[int, float]:
    """The washes that the child's heats need (IMPOSSIBLE if they cannot all be melted), and the economy they earn."""
    equipment = arrays.equipment
    copy_start(scratch.last_alloy, root.last_alloy, len(root.last_alloy))
    copy_start(scratch.furnace_heats, root.furnace_heats, len(root.furnace_heats))
    copy_start(scratch.reactor_heats, root.reactor_heats, len(root.reactor_heats))
    washes, economy = 0, 0.0
    for gene in scratch.heats[:count]:
        furnace, alloy = divmod(gene, equipment.melts.shape[1])
        before, reactor = scratch.last_alloy[furnace], equipment.reactor[furnace]
        heats = arrays.routes[furnace, before, alloy]
        if heats == 1 and scratch.furnace_heats[furnace] > 0 and equipment.economic[before, alloy]:
            economy += equipment.economy[furnace]
        washes += heats - 1
        scratch.last_alloy[furnace] = alloy
        scratch.furnace_heats[furnace] += heats
        scratch.reactor_heats[reactor] += heats
        over = scratch.furnace_heats[furnace] > equipment.max_heats[furnace]
        if heats == NO_ROUTE or over or scratch.reactor_heats[reactor] > equipment.reactor_heats[reactor]:
            return IMPOSSIBLE, 0.0
    return washes, economy


class GeneticState(NamedTuple):
    population: Population
    scratch: ChildScratch
    every_item: Ints  # best first, for the items that neither parent pours
    ranking: Ranking  # its order is rewritten for each child
    root: Draft
    draft: Draft  # the plan of the last child
    crossover: float
    mutation: float
    rng: RngState


@kernel
def breed(arrays: ProblemArrays, state: GeneticState, parents: Ints, children: Ints, record: float) -> int:
    """Breed each child from its two parents. Stops after one that beats `record`, and returns how many were bred."""
    for number, child in enumerate(children):
        _breed_child(arrays, state, parents[number, 0], parents[number, 1], child)
        if state.draft.value[0] > record:
            return number + 1
    return len(children)


@step
def _breed_child(arrays: ProblemArrays, state: GeneticState, first: int, second: int, child: int) -> None:
    """Cross and mutate both chromosomes, melt the heats that result, and add any more heats that pay."""
    population, scratch, rng = state.population, state.scratch, state.rng
    if uniform(rng) >= state.crossover:
        second = first
    count = population.heat_count[first]
    copy_start(scratch.heats, population.heats[first], count)
    if second != first:
        cross_heats(arrays, state.root, scratch, count, population.heats[second, : population.heat_count[second]], rng)
    if uniform(rng) < state.mutation:
        mutate_heats(arrays, state.root, scratch, count, rng)
    first_items = population.items[first, : population.item_count[first]]
    second_items = population.items[second, : population.item_count[second]]
    cross_items(scratch, first_items, second_items, state.every_item, rng)
    if uniform(rng) < state.mutation:
        mutate_items(scratch, rng)
    decode_child(arrays, state, count, child)


@kernel
def decode_child(arrays: ProblemArrays, state: GeneticState, count: int, child: int) -> None:
    """Turn the scratch repository and first `count` heats into a plan, and store what it melts and pours."""
    ranking, draft = state.ranking, state.draft
    _rank_by_repository(arrays, state.scratch, ranking)
    restore(draft, state.root)
    top_up(arrays, ranking, draft, ZERO)
    for gene in state.scratch.heats[:count]:
        furnace, alloy = divmod(gene, draft.heat_worth.shape[1])
        melt(arrays, ranking, draft, furnace, alloy)
    complete(arrays, ranking, draft)
    _store(state, child)


@step
def _rank_by_repository(arrays: ProblemArrays, scratch: ChildScratch, ranking: Ranking) -> None:
    copy_start(scratch.places, ranking.starts, len(scratch.places))
    for item in scratch.repository:
        alloy = arrays.items.alloy[item]
        ranking.order[scratch.places[alloy]] = item
        scratch.places[alloy] += 1


@step
def _store(state: GeneticState, child: int) -> None:
    population, draft = state.population, state.draft
    population.value[child] = draft.value[0]
    population.heat_count[child] = draft.counts[MOVES]
    copy_start(population.heats[child], draft.moves, draft.counts[MOVES])
    poured, count = state.scratch.seen, 0
    poured[:] = False
    for pour in range(draft.counts[POURS]):
        poured[draft.pours[pour, ITEM]] = True
    for item in state.scratch.repository:
        population.items[child, count] = item
        count += poured[item]
    population.item_count[child] = count
