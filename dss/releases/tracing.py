"""Looking up a heat number, an order or an order line."""

from urllib.parse import unquote

from django.db.models import Q

from dss.core.kind import kind_of
from dss.core.pouring import Trace
from orders.models import OrderLine, Plant
from orders.search import fold


def look_up(plant: Plant, number: str = "", order: str = "", line: int | None = None) -> list[Trace]:
    """The castings of the heats with this number, and those of this order or of the line with this id.

    `order` may also name one line, as in "4711/2". Case and accents are ignored.
    """
    before, _slash, after = fold(order).rpartition("/")
    named = Q(order__folded=fold(order)) | Q(order__folded=before, line__folded=unquote(after)) if order else Q()
    lines = set(OrderLine.objects.filter(named | Q(pk=line), plant=plant).values_list("pk", flat=True))
    return list(kind_of(plant).pour.trace(plant, fold(number), lines)) if number or lines else []
