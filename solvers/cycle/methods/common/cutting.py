"""The part of `split_cost` and `partial_cost` that no plan can avoid."""

import numpy as np

from solvers.cycle.arrays import Floats, Ints, ItemArrays


def least_cutting_costs(items: ItemArrays, largest_kg: Floats | float, most: Ints) -> tuple[Floats, Floats]:
    """The least cost for each piece of an item that is poured whole, and of one poured in part.

    No heat holds more than `largest_kg`, and no plan more than `most` pieces. What cannot be done costs infinitely
    much. A cost is negative where the pieces finish an item that a locked heat began.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        per_heat = np.where(items.weight_kg > 0, np.floor(largest_kg / items.weight_kg * (1 + 1e-12)), np.inf)
    per_heat = np.clip(per_heat, 1, np.maximum(items.quantity, 1))

    def per_piece(pieces: Floats, refund: Floats | float) -> Floats:
        cost = items.start_cost + items.split_cost * np.ceil(pieces / per_heat) - refund
        return np.where(pieces > 0, cost / np.maximum(pieces, 1), np.inf)

    whole = per_piece(np.where(most < items.quantity, 0.0, items.quantity), items.partial_cost)
    part = np.where(items.all_or_none | items.required, 0.0, np.minimum(most, items.quantity - 1))
    # The cost for each piece is least at the end of the range, or where the first or the last heat is full.
    ends = (part, np.minimum(per_heat, part), part // per_heat * per_heat)
    return whole, np.minimum.reduce([per_piece(pieces, 0.0) for pieces in ends])
