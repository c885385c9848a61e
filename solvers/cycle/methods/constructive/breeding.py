"""From two parents to a child's plan, and from a plan back to chromosomes."""

from typing import NamedTuple

from solvers.backends.compiled import Dice, kernel, step, uniform
from solvers.cycle.arrays import Ints
from solvers.cycle.methods.constructive.chromosomes import (
    Nursery,
    Population,
    cross_heats,
    cross_items,
    mutate_heats,
    mutate_items,
)
from solvers.cycle.methods.constructive.draft import ITEM, MOVES, POURS, Draft, Ranking, Works, copy_start, restore
from solvers.cycle.methods.constructive.filling import ZERO, top_up
from solvers.cycle.methods.constructive.melting import complete, melt


class Colony(NamedTuple):
    population: Population
    nursery: Nursery
    every_item: Ints  # best first, for the items that neither parent pours
    ranking: Ranking  # its order is rewritten for each child
    root: Draft
    draft: Draft  # the plan of the last child
    crossover: float
    mutation: float
    dice: Dice


@kernel
def breed(works: Works, colony: Colony, parents: Ints, children: Ints, record: float) -> int:
    """Breed each child from its two parents. Stops after one that beats `record`, and returns how many were bred."""
    for number, child in enumerate(children):
        _breed_child(works, colony, parents[number, 0], parents[number, 1], child)
        if colony.draft.value[0] > record:
            return number + 1
    return len(children)


@step
def _breed_child(works: Works, colony: Colony, first: int, second: int, child: int) -> None:
    """Cross and mutate both chromosomes, melt the heats that result, and add any more heats that pay."""
    population, nursery, dice = colony.population, colony.nursery, colony.dice
    if uniform(dice) >= colony.crossover:
        second = first
    count = population.heat_count[first]
    copy_start(nursery.heats, population.heats[first], count)
    if second != first:
        cross_heats(works, colony.root, nursery, count, population.heats[second, : population.heat_count[second]], dice)
    if uniform(dice) < colony.mutation:
        mutate_heats(works, colony.root, nursery, count, dice)
    first_items = population.items[first, : population.item_count[first]]
    second_items = population.items[second, : population.item_count[second]]
    cross_items(nursery, first_items, second_items, colony.every_item, dice)
    if uniform(dice) < colony.mutation:
        mutate_items(nursery, dice)
    raise_child(works, colony, count, child)


@kernel
def raise_child(works: Works, colony: Colony, count: int, child: int) -> None:
    """Turn the nursery's repository and first `count` heats into a plan, and store what it melts and pours."""
    ranking, draft = colony.ranking, colony.draft
    _rank_by_repository(works, colony.nursery, ranking)
    restore(draft, colony.root)
    top_up(works, ranking, draft, ZERO)
    for gene in colony.nursery.heats[:count]:
        furnace, alloy = divmod(gene, draft.loads.shape[1])
        melt(works, ranking, draft, furnace, alloy)
    complete(works, ranking, draft)
    _store(colony, child)


@step
def _rank_by_repository(works: Works, nursery: Nursery, ranking: Ranking) -> None:
    copy_start(nursery.places, ranking.starts, len(nursery.places))
    for item in nursery.repository:
        alloy = works.book.alloy[item]
        ranking.order[nursery.places[alloy]] = item
        nursery.places[alloy] += 1


@step
def _store(colony: Colony, child: int) -> None:
    population, draft = colony.population, colony.draft
    population.value[child] = draft.value[0]
    population.heat_count[child] = draft.counts[MOVES]
    copy_start(population.heats[child], draft.moves, draft.counts[MOVES])
    poured, count = colony.nursery.seen, 0
    poured[:] = False
    for pour in range(draft.counts[POURS]):
        poured[draft.pours[pour, ITEM]] = True
    for item in colony.nursery.repository:
        population.items[child, count] = item
        count += poured[item]
    population.item_count[child] = count
