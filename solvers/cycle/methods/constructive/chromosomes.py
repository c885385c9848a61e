"""The genetic operators. One chromosome lists heats in melting order; the other lists the items that are poured."""

from typing import NamedTuple

from solvers.backends.compiled import Dice, below, kernel, step
from solvers.cycle.arrays import Flags, Floats, Ints
from solvers.cycle.methods.constructive.draft import Draft, Works, copy_start
from solvers.cycle.methods.constructive.routes import NO_ROUTE

IMPOSSIBLE = 10**9


class Population(NamedTuple):
    """By individual. A heat gene is furnace x alloys + alloy; washes are not genes, but follow from them."""

    heats: Ints
    heat_count: Ints
    items: Ints
    item_count: Ints
    value: Floats


class Nursery(NamedTuple):
    """One child in the making."""

    heats: Ints
    repository: Ints  # every item, in the order in which the child's heats are filled
    seen: Flags  # by item
    places: Ints  # by alloy
    last_alloy: Ints  # by furnace
    furnace_heats: Ints
    reactor_heats: Ints


@kernel
def cross_heats(works: Works, root: Draft, nursery: Nursery, count: int, other: Ints, dice: Dice) -> None:
    """Between two cuts, take the other parent's heats one by one, until one breaks a limit or needs another wash."""
    heats = nursery.heats
    start, end = _cuts(dice, min(count, len(other)))
    washes, _ = _appraise(works, root, nursery, count)
    for place in range(start, end):
        own, heats[place] = heats[place], other[place]
        if _appraise(works, root, nursery, count)[0] > washes:
            heats[place] = own
            return


@kernel
def mutate_heats(works: Works, root: Draft, nursery: Nursery, count: int, dice: Dice) -> None:
    """Swap two heats, unless that needs another wash or loses economy."""
    if count < 2:
        return
    heats, first, second = nursery.heats, below(dice, count), below(dice, count)
    washes, economy = _appraise(works, root, nursery, count)
    heats[first], heats[second] = heats[second], heats[first]
    new_washes, new_economy = _appraise(works, root, nursery, count)
    if new_washes > washes or new_economy < economy:
        heats[first], heats[second] = heats[second], heats[first]


@kernel
def cross_items(nursery: Nursery, first: Ints, second: Ints, every_item: Ints, dice: Dice) -> None:
    """Stock the repository: the first parent's head, the second's middle, the rest of each, then all other items."""
    start, end = _cuts(dice, min(len(first), len(second)))
    middle = second[start:end]
    nursery.seen[:] = False
    for item in middle:
        nursery.seen[item] = True
    count = _stock(nursery, 0, first[:start])
    copy_start(nursery.repository[count:], middle, len(middle))
    count = _stock(nursery, count + len(middle), first)
    count = _stock(nursery, count, second)
    _stock(nursery, count, every_item)


@step
def mutate_items(nursery: Nursery, dice: Dice) -> None:
    items = nursery.repository
    if len(items) > 1:
        first, second = below(dice, len(items)), below(dice, len(items))
        items[first], items[second] = items[second], items[first]


@step
def _stock(nursery: Nursery, count: int, items: Ints) -> int:
    for item in items:
        if not nursery.seen[item]:
            nursery.seen[item], nursery.repository[count] = True, item
            count += 1
    return count


@step
def _cuts(dice: Dice, length: int) -> tuple[int, int]:
    first, second = below(dice, length + 1), below(dice, length + 1)
    return min(first, second), max(first, second)


@kernel
def _appraise(works: Works, root: Draft, nursery: Nursery, count: int) -> tuple[int, float]:
    """The washes that the child's heats need (IMPOSSIBLE if they cannot all be melted), and the economy they earn."""
    shop = works.shop
    copy_start(nursery.last_alloy, root.last_alloy, len(root.last_alloy))
    copy_start(nursery.furnace_heats, root.furnace_heats, len(root.furnace_heats))
    copy_start(nursery.reactor_heats, root.reactor_heats, len(root.reactor_heats))
    washes, economy = 0, 0.0
    for gene in nursery.heats[:count]:
        furnace, alloy = divmod(gene, shop.melts.shape[1])
        before, reactor = nursery.last_alloy[furnace], shop.reactor[furnace]
        heats = works.routes[furnace, before, alloy]
        if heats == 1 and nursery.furnace_heats[furnace] > 0 and shop.economic[before, alloy]:
            economy += shop.economy[furnace]
        washes += heats - 1
        nursery.last_alloy[furnace] = alloy
        nursery.furnace_heats[furnace] += heats
        nursery.reactor_heats[reactor] += heats
        over = nursery.furnace_heats[furnace] > shop.max_heats[furnace]
        if heats == NO_ROUTE or over or nursery.reactor_heats[reactor] > shop.reactor_heats[reactor]:
            return IMPOSSIBLE, 0.0
    return washes, economy
