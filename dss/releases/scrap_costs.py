"""What scrap costs: each scrapped casting at its unit cost. A mould that breaks before the pour is not priced."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from dss.core.snapshot import LineFacts
from dss.models import Commitment, Lot


def unit_cost(line: LineFacts) -> float:
    """What one casting of the line cost when it was planned."""
    cost = line["revenue"] + line.get("stock_revenue", 0) - line["margin"] - line.get("stock_margin", 0)
    return cost / max(1, line["castings"] + line.get("from_stock", 0))


def unit_costs(lines: Iterable[LineFacts]) -> dict[tuple[str, str], float]:
    """By part and alloy, the mean unit cost of these lines."""
    costs = defaultdict(list)
    for line in lines:
        costs[line["part"], line["alloy"]].append(unit_cost(line))
    return {key: fmean(each) for key, each in costs.items()}


def lot_unit_cost(lot: Lot) -> float:
    """A lot that no order line priced has its part's cost."""
    return lot.part.unit_cost or 0.0 if lot.unit_cost is None else lot.unit_cost


def scrap_of_pour(commitment: Commitment) -> int:
    """Scrap beyond what was poured is of castings from stock."""
    return min(commitment.scrapped, commitment.made or 0) if commitment.from_stock else commitment.scrapped


def scrap_cost(commitments: Iterable[Commitment], lots: Iterable[Lot]) -> float:
    """Of the scrap that is recorded against these lines, and of what these lots poured but did not yield."""
    in_lots = sum((lot.poured - lot.yields) * lot_unit_cost(lot) for lot in lots if lot.poured)
    return round(in_lots + sum(each.scrapped * unit_cost(each.facts) for each in commitments), 2)
