"""Which order lines a lot's castings went to. Lots pass through stock, from which the oldest are taken first."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.db.models import Q

from dss.core.pouring import Trace
from dss.kinds.stock import StockKey
from dss.models import Commitment, Lot, Release
from orders.models import Plant


@dataclass
class InStock:
    """With no `lot`, castings whose heat is not known."""

    lot: Lot | None
    castings: int


def trace(plant: Plant, number: str, lines: Collection[int]) -> Iterator[Trace]:
    releases = Release.objects.filter(plant=plant).standing().order_by("cycle")
    numbered = Lot.objects.filter(release__in=releases, number__folded=number).exclude(number="")
    asked = Commitment.objects.filter(release__in=releases, line__in=lines)
    of_parts = Q(part__in=numbered.values("part")) | Q(part__in=asked.values("part"))
    lots = Lot.objects.filter(of_parts, release__in=releases).select_related("part", "alloy").order_by("day", "pk")
    shipments = Commitment.objects.filter(of_parts, release__in=releases).select_related("line")
    in_turn = sorted(shipments, key=lambda each: (each.facts["ships_on"], each.facts["due"], each.pk))
    wanted = set(numbered.values_list("pk", flat=True))
    for lot, commitment, castings in _flow(list(releases), list(lots), in_turn):
        if lot and (lot.pk in wanted or (commitment and commitment.line_id in lines)):
            heat = f"{lot.shift} {lot.place}-{lot.turn}".strip()
            casting = lot.part.code, lot.alloy.code
            yield Trace(lot.release, heat, lot.number, lot.day, *casting, castings, lot.poured is not None, commitment)
        elif commitment and commitment.line_id in lines:
            casting = _key(commitment)
            yield Trace(commitment.release, "", "", None, *casting, castings, recorded=True, commitment=commitment)


def _flow(
    releases: list[Release], lots: list[Lot], shipments: list[Commitment]
) -> Iterator[tuple[Lot | None, Commitment | None, int]]:
    """The castings that go from each lot to each line, and last those that stay in stock."""
    keys = {(lot.part.code, lot.alloy.code) for lot in lots} | set(map(_key, shipments))
    stock: dict[StockKey, deque[InStock]] = defaultdict(deque)
    for release in releases:
        for item in release.facts["items"]:
            if (key := (item["part"], item["alloy"])) in keys:
                _match_count(stock[key], item["stock"])
        for lot in (lot for lot in lots if lot.release_id == release.pk and lot.yields):
            lot.release = release
            stock[lot.part.code, lot.alloy.code].append(InStock(lot, lot.yields))
        for each in (each for each in shipments if each.release_id == release.pk):
            each.release = release
            drawn = each.scrapped + (each.delivered if release.closed_on else each.good)
            yield from ((taken.lot, each, taken.castings) for taken in _take(stock[_key(each)], drawn))
    yield from ((left.lot, None, left.castings) for queue in stock.values() for left in queue)


def _match_count(queue: deque[InStock], counted: int) -> None:
    """The stock that a plan starts from may have been changed by hand. The difference is in the oldest castings."""
    more = counted - sum(each.castings for each in queue)
    if more > 0:
        queue.appendleft(InStock(None, more))
    else:
        _take(queue, -more)


def _take(queue: deque[InStock], castings: int) -> list[InStock]:
    taken = []
    while castings > 0 and queue:
        taken.append(InStock(queue[0].lot, min(castings, queue[0].castings)))
        castings -= taken[-1].castings
        queue[0].castings -= taken[-1].castings
        if not queue[0].castings:
            queue.popleft()
    return taken


def _key(commitment: Commitment) -> StockKey:
    return commitment.facts["part"], commitment.facts["alloy"]
