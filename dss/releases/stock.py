"""A part's stock in one alloy: the figure in the plant's data, and what the ledger knows beside it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from dss.models import StockOffset
from orders.models import OtherStock, Part, Plant
from orders.models.fields import LARGEST
from orders.services.movements import Article
from orders.services.writing import Change

FEW_PARTS = 500


@dataclass
class Stock:
    """The figure that users see is `booked + early`."""

    # What the closed cycles, the shipments and the counts leave. It is negative while castings have been shipped
    # whose cycle is still in the shop.
    booked: int = 0
    # Castings that were counted or shipped before their cycle's close, or counted after it though they are delivered.
    early: int = 0
    # Castings that a count found missing, at `gone_at`. A balance may yet report them as shipped.
    gone: int = 0
    gone_at: datetime | None = None

    @property
    def figure(self) -> int:
        return self.booked + self.early


def parts_of(plant: Plant, articles: Collection[Article] | None) -> QuerySet[Part]:
    """At least the parts of these articles, or all."""
    parts = Part.objects.filter(plant=plant).order_by()
    if articles is None or len(articles) > FEW_PARTS:
        return parts
    return parts.filter(pk__in={part for part, _alloy in articles})


def read_stocks(plant: Plant, articles: Collection[Article] | None = None) -> dict[Article, Stock]:
    """At least those of these articles, or of all, that are not empty."""
    parts = parts_of(plant, articles)
    own = parts.filter(stock__gt=0).values_list("pk", "alloy", "stock")
    other = OtherStock.objects.filter(part__in=parts).order_by().values_list("part", "alloy", "stock")
    stocks = {(part, alloy): Stock(castings) for part, alloy, castings in [*other, *own]}
    for row in StockOffset.objects.filter(part__in=parts):
        figure = stocks.get((row.part_id, row.alloy_id), Stock()).booked
        stocks[row.part_id, row.alloy_id] = Stock(figure - row.castings, row.castings, row.gone, row.at)
    return stocks


def store_stocks(change: Change, stocks: Mapping[Article, Stock]) -> None:
    if stocks:
        _store_figures(change.alone, {article: min(LARGEST, stock.figure) for article, stock in stocks.items()})
        _store_offsets(change, stocks)


def _store_figures(change: Change, figures: Mapping[Article, int]) -> None:
    parts, moved = Part.objects.in_bulk({part for part, _alloy in figures}), []
    for (pk, alloy), castings in figures.items():
        part = parts[pk]
        if part.alloy_id != alloy:
            names = {"plant": change.plant, "part": part, "alloy_id": alloy}
            other = OtherStock.objects.filter(**names).first() or OtherStock(**names)
            if other.stock != castings:
                other.stock = castings
                change.save(other)
        elif part.stock != castings:
            part.stock = castings
            moved.append(part)
    change.update_all(moved, ["stock"])


def _store_offsets(change: Change, stocks: Mapping[Article, Stock]) -> None:
    stored = StockOffset.objects.filter(part__plant=change.plant).values_list("pk", "part", "alloy")
    outdated = [pk for pk, part, alloy in stored if (part, alloy) in stocks]
    for start in range(0, len(outdated), FEW_PARTS):
        StockOffset.objects.filter(pk__in=outdated[start : start + FEW_PARTS]).delete()
    StockOffset.objects.bulk_create(
        StockOffset(part_id=part, alloy_id=alloy, castings=stock.early, gone=stock.gone, at=stock.gone_at or change.at)
        for (part, alloy), stock in stocks.items()
        if stock.early or stock.gone
    )
