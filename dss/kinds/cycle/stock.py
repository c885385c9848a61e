"""Free stock in a jobbing foundry. It serves a line before anything is poured.

The plant's data holds the stock as of the last closed cycle. What the releases in the shop have given to their lines is
no longer free, and leaves the stock at the close.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from django.db.models import F
from django.db.models.functions import Coalesce, Greatest

from dss.kinds.demand import Demand, open_demand
from dss.kinds.stock import StockKey, stock_on_hand
from dss.models import Commitment, Release
from orders.models import Operation, OrderLine, Plant


def jobbing_demand(plant: Plant, operations: list[Operation], ids: Iterable[int] | None = None) -> list[Demand]:
    """The open lines, each with what free stock serves in `from_stock`, and only the rest in `castings`."""
    served = served_from_stock(plant)
    return [
        replace(line, castings=line.castings - taken, from_stock=taken) if (taken := served.get(line.id)) else line
        for line in open_demand(plant, operations, ids)
    ]


def served_from_stock(plant: Plant) -> dict[int, int]:
    """Castings by line id. The line due first is served first, and a line on hold is not served."""
    stock, served = free_stock(plant), {}
    if not stock:
        return {}
    lines = OrderLine.objects.filter(plant=plant, status=OrderLine.Status.OPEN).to_plan()
    priority = Greatest("priority", Coalesce("customer__priority", "priority"))
    in_turn = lines.order_by(Coalesce("promised", "due"), priority.desc(), "pk")
    wanted = F("quantity") - F("delivered") - F("in_progress")
    for pk, part, alloy, castings in in_turn.values_list("pk", "part__code", "alloy__code", wanted):
        if taken := min(castings, stock[part, alloy]):
            served[pk] = taken
            stock[part, alloy] -= taken
    return served


def free_stock(plant: Plant) -> Counter[StockKey]:
    return stock_on_hand(plant) - _given(plant)


def _given(plant: Plant) -> Counter[StockKey]:
    taking = Commitment.objects.filter(release__plant=plant, release__state__in=Release.IN_SHOP, from_stock__gt=0)
    given: Counter[StockKey] = Counter()
    for part, alloy, castings in taking.values_list("part__code", "alloy__code", "from_stock"):
        given[part, alloy] += castings
    return given
