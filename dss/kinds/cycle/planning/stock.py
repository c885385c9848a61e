"""Free stock in a jobbing foundry. It serves a line before anything is poured."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from django.db.models import F
from django.db.models.functions import Coalesce, Greatest

from dss.core.choices import Choices
from dss.core.snapshot import LineFacts
from dss.kinds.demand import Demand, open_demand
from dss.models import Run
from dss.releases.ledger import free_stock
from dss.releases.stock import FEW_PARTS
from orders.models import Operation, OrderLine, Part, Plant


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
    if len(parts := {part for part, _alloy in stock}) <= FEW_PARTS:
        lines = lines.filter(part__in=Part.objects.filter(plant=plant, code__in=parts))
    priority = Greatest("priority", Coalesce("customer__priority", "priority"))
    in_turn = lines.order_by(Coalesce("promised", "due"), priority.desc(), "pk")
    wanted = F("quantity") - F("delivered") - F("in_progress")
    for pk, part, alloy, castings in in_turn.values_list("pk", "part__code", "alloy__code", wanted):
        if taken := min(castings, stock[part, alloy]):
            served[pk] = taken
            stock[part, alloy] -= taken
    return served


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
