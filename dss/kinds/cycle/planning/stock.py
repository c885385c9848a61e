"""Free stock in a jobbing foundry. It serves a line before anything is poured.

The plant's data holds the stock as of the last closed cycle. What the releases in the shop have given to their lines is
no longer free, and leaves the stock at the close.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce, Greatest

from dss.core.choices import Choices
from dss.core.snapshot import LineFacts
from dss.kinds.demand import Demand, open_demand
from dss.kinds.stock import StockKey, stock_on_hand
from dss.models import Commitment, Release, Run
from dss.releases.ledger import delivered_elsewhere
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
    return stock_on_hand(plant) - _given(_in_shop(plant))


def lines_taking_stock(run: Run, moulds: Mapping[str, int]) -> list[LineFacts]:
    """The lines that get their stock in a cycle that pours these moulds: those poured, and those that cannot wait.

    The stock of any other stays free, for a more urgent order may yet come.
    """
    served = [line for line in run.input.lines if line.get("from_stock")]
    if not served:
        return []
    pins = Choices.read(run.choices).pins
    whole = set(OrderLine.objects.filter(plant=run.plant_id, partial=False).to_plan().values_list("pk", flat=True))
    return [
        line
        for line in served
        if moulds.get(line["key"])
        or (line["slack"] <= 0 and pins.get(line["key"]) != "out" and not (line["castings"] and line["id"] in whole))
    ]


def missing_stock(release: Release) -> Counter[StockKey]:
    """Castings that a release counts on, but that have since been taken out of the plant's data.

    Those that it has recorded as scrap, or that the ERP has since reported as delivered, are not missing.
    """
    taking = list(release.commitments.filter(from_stock__gt=0).select_related("line", "part", "alloy"))
    if not taking:
        return Counter()
    elsewhere = delivered_elsewhere(each.line for each in taking)
    needed: Counter[StockKey] = Counter()
    for each in taking:
        shipped = max(0, elsewhere[each.line_id] - each.delivered_elsewhere)
        needed[each.part.code, each.alloy.code] += max(0, each.from_stock - each.scrapped - shipped)
    earlier = _given(_in_shop(release.plant).filter(release__cycle__lt=release.cycle))
    return needed - (stock_on_hand(release.plant) - earlier)


def _in_shop(plant: Plant) -> QuerySet[Commitment]:
    return Commitment.objects.filter(release__plant=plant, release__state__in=Release.IN_SHOP, from_stock__gt=0)


def _given(commitments: QuerySet[Commitment]) -> Counter[StockKey]:
    given: Counter[StockKey] = Counter()
    for part, alloy, castings in commitments.values_list("part__code", "alloy__code", "from_stock"):
        given[part, alloy] += castings
    return given
