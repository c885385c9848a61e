"""What a minute of each operation is worth, so that items can be ranked by their value net of the time they take."""

import numpy as np

from solvers.cycle.arrays import Book, Floats, Shop

ROUNDS = 120
FIRST_STEP, LAST_STEP = 0.05, 0.001


def operation_charges(shop: Shop, book: Book) -> Floats:
    """By item: the price of one piece's minutes.

    Prices rise on the limits that the paying items would overrun, and fall on the others, with all heats taken as
    one pool of metal. That is a subgradient search on the dual of the linear relaxation.
    """
    metal_kg, cost_per_kg = _metal(shop)
    pieces = np.where(book.weight_kg <= shop.capacity_kg.max(initial=0.0), book.quantity, 0)
    value = book.value - cost_per_kg * book.weight_kg
    limits = np.maximum(np.append(book.limit_min, metal_kg), 1e-6)
    shares = np.column_stack([book.minutes, book.weight_kg]) / limits
    at_stake = (np.maximum(value, 0) * np.minimum(pieces, 1 / np.maximum(shares.max(axis=1), 1e-12))).sum()
    prices = np.zeros(len(limits))
    for size in np.geomspace(FIRST_STEP, LAST_STEP, ROUNDS):
        taken = pieces * (book.required | (value > np.einsum("il,l->i", shares, prices)))
        overrun = np.einsum("i,il->l", taken, shares) - 1
        prices = np.maximum(0, prices + size * (prices.sum() or at_stake / len(limits)) * np.clip(4 * overrun, -1, 1))
    return np.einsum("il,l->i", shares[:, :-1], prices[:-1])


def _metal(shop: Shop) -> tuple[float, float]:
    """The most that the furnaces can melt, and what a kilogram of it costs."""
    spare = shop.reactor_heats.copy()
    metal_kg = cost = 0.0
    for furnace in np.argsort(-shop.capacity_kg, kind="stable"):
        heats = min(shop.max_heats[furnace], spare[shop.reactor[furnace]])
        spare[shop.reactor[furnace]] -= heats
        metal_kg += heats * shop.capacity_kg[furnace]
        cost += heats * shop.heat_cost[furnace]
    return metal_kg, cost / metal_kg if metal_kg else 0.0
