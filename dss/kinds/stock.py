"""How the kinds name a stock."""

from dss.releases.ledger import StockKey

__all__ = ["StockKey"]
