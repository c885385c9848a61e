"""The castings on a plant's shelves, by part and alloy, as of the last closed cycle."""

from collections import Counter
from collections.abc import Mapping

from orders.models import Alloy, OtherStock, Part, Plant
from orders.models.fields import LARGEST
from orders.services.writing import Change

# The codes of a part and of an alloy.
StockKey = tuple[str, str]


def stock_on_hand(plant: Plant) -> Counter[StockKey]:
    own = Part.objects.filter(plant=plant, stock__gt=0).values_list("code", "alloy__code", "stock")
    other = OtherStock.objects.filter(plant=plant).values_list("part__code", "alloy__code", "stock")
    stock: Counter[StockKey] = Counter()
    for part, alloy, castings in [*own, *other]:
        stock[part, alloy] += castings
    return stock


def move_stock(change: Change, net: Mapping[StockKey, int]) -> None:
    """Add castings to the stock, or take them out where the number is negative. No stock falls below zero."""
    moves = {key: castings for key, castings in net.items() if castings}
    if not moves:
        return
    parts = {part.code: part for part in Part.objects.filter(plant=change.plant).select_related("alloy")}
    own = []
    for (code, alloy), castings in moves.items():
        part = parts[code]
        if part.alloy.code == alloy:
            part.stock = _bounded(part.stock + castings)
            own.append(part)
        else:
            names = {"plant": change.plant, "part": part, "alloy": Alloy.objects.get(plant=change.plant, code=alloy)}
            other = OtherStock.objects.filter(**names).first() or OtherStock(**names)
            other.stock = _bounded(other.stock + castings)
            change.save(other)
    change.update_all(own, ["stock"])


def _bounded(castings: int) -> int:
    return min(LARGEST, max(0, castings))
