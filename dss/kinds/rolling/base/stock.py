"""Stock across releases, as the ledger keeps it."""

from dataclasses import fields

from dss.kinds.rolling.base.items import StockItem
from dss.models import Lot, Release
from dss.releases.ledger import Ledger, StockKey
from dss.releases.ledger import free_stock as projected_stock
from orders.services.writing import Change

__all__ = ["lots_of", "projected_stock", "reallocate", "released_items"]


def reallocate(change: Change) -> None:
    """Share out the stock and the lots of every release in the shop. What a line no longer gets returns to the book."""
    Ledger(change.plant).store(change)


def lots_of(release: Release) -> list[Lot]:
    return list(release.lots.select_related("part", "alloy"))


def released_items(release: Release) -> dict[StockKey, StockItem]:
    items = (StockItem(**{each.name: row[each.name] for each in fields(StockItem)}) for row in release.facts["items"])
    return {item.key: item for item in items}
