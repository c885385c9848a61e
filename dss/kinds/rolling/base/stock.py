"""Stock across releases.

The plant's data holds the stock as of the last closed cycle. Each release still in the shop adds its lots' good
castings and takes out what its lines get, so a casting is always in exactly one place: a line's, or the stock.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from dss.kinds.stock import StockKey, move_stock, stock_on_hand
from dss.models import Commitment, Lot, Release
from dss.releases.closing import serves_order
from dss.releases.ledger import store, sync_lines
from orders.models import Plant
from orders.services.writing import Change


def projected_stock(plant: Plant, before: int | None = None) -> Counter[StockKey]:
    """What will be left once the releases in the shop are closed, or those of them `before` a cycle."""
    stock = stock_on_hand(plant)
    for release in _in_shop(plant):
        if before is None or release.cycle < before:
            stock = +_stock_after(stock, release, _commitments(release))
    return stock


def shortages(release: Release) -> dict[StockKey, int]:
    """Castings that its lines count on, but that neither its lots nor the stock before it will bring."""
    return dict(-_stock_after(projected_stock(release.plant, release.cycle), release, _commitments(release)))


def reallocate(change: Change) -> None:
    """Share out the stock and the lots of every release in the shop. What a line no longer gets returns to the book."""
    stock = stock_on_hand(change.plant)
    for release in _in_shop(change.plant):
        commitments, supplies = _commitments(release), defaultdict(list)
        before = [(each.made, each.ships_on) for each in commitments]
        for lot in lots_of(release):
            supplies[_key_of_lot(lot)].append((lot.day, lot.yields))
        taken: Counter[StockKey] = Counter()
        for each in sorted(commitments, key=lambda each: (each.facts["ships_on"], each.facts["due"], each.pk)):
            key = _key(each)
            _allocate(release, each, [(date.min, stock[key] - taken[key]), *supplies[key]])
            taken[key] += _drawn(each)
        if before != [(each.made, each.ships_on) for each in commitments]:
            store(commitments, ["ships_on"])
            sync_lines(change, release, commitments)
            Release.objects.filter(pk=release.pk).update(updated_at=change.at)
        stock = +_stock_after(stock, release, commitments)


def book_stock(change: Change, release: Release, commitments: list[Commitment]) -> None:
    """At the close: add the lots to the stock, less what was delivered or scrapped."""
    net = _yields(release)
    for each in commitments:
        net[_key(each)] -= each.delivered + each.scrapped
    move_stock(change, net)


def lots_of(release: Release) -> list[Lot]:
    return list(release.lots.select_related("part", "alloy"))


def _allocate(release: Release, commitment: Commitment, supplies: list[tuple[date, int]]) -> None:
    planned_day, total, day = date.fromisoformat(commitment.facts["ships_on"]), 0, date.min
    for arrival, castings in supplies:
        if castings and total < commitment.castings:
            total, day = total + castings, arrival
    got = max(commitment.scrapped, min(commitment.castings, total))
    as_planned = release.state == Release.State.RELEASED and got == commitment.castings
    commitment.made, commitment.ships_on = None if as_planned else got, max(planned_day, day)


def _stock_after(stock: Counter[StockKey], release: Release, commitments: Iterable[Commitment]) -> Counter[StockKey]:
    after = _yields(release)
    after.update(stock)
    for each in commitments:
        after[_key(each)] -= _drawn(each)
    return after


def _yields(release: Release) -> Counter[StockKey]:
    good: Counter[StockKey] = Counter()
    for lot in lots_of(release):
        good[_key_of_lot(lot)] += lot.yields
    return good


def _drawn(commitment: Commitment) -> int:
    """The castings that it takes from stock. A cancelled line's good castings stay there."""
    return commitment.scrapped + (commitment.good if serves_order(commitment) else 0)


def _in_shop(plant: Plant) -> list[Release]:
    return list(Release.objects.filter(plant=plant).in_shop().order_by("cycle"))


def _commitments(release: Release) -> list[Commitment]:
    return list(release.commitments.select_related("line"))


def _key(commitment: Commitment) -> StockKey:
    return commitment.facts["part"], commitment.facts["alloy"]


def _key_of_lot(lot: Lot) -> StockKey:
    return lot.part.code, lot.alloy.code
