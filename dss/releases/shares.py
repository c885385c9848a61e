"""Shares out the castings of one part and alloy among the lines in the shop. It reads and writes no database.

The stock and the cycles in the shop supply castings in the order of the cycles. Each line takes what it was released
with and still wants, as far as they exist. What is left is free for the next plan.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import accumulate

from dss.models import Commitment, Lot, Release
from dss.releases.stock import Stock
from orders.models import OrderLine


@dataclass
class Batch:
    """One release's work on one part in one alloy. Either its lots make the castings, or each line has its moulds."""

    release: Release
    makes_lots: bool
    lots: list[Lot] = field(default_factory=list)
    commitments: list[Commitment] = field(default_factory=list)

    @property
    def made(self) -> int:
        """As recorded or else as planned, before the lines' scrap."""
        if self.makes_lots:
            return sum(lot.yields for lot in self.lots)
        return sum(each.good - each.from_stock + each.scrapped for each in self.commitments)

    @property
    def scrapped(self) -> int:
        return sum(each.scrapped for each in self.commitments)

    def most(self, commitment: Commitment) -> int:
        """The most castings that the line can get from this release."""
        return commitment.castings - commitment.scrapped if self.makes_lots else commitment.good

    def unshipped(self, commitment: Commitment) -> int:
        """Those of them that it was released with, and that have not left."""
        return max(0, min(commitment.castings, self.most(commitment)) - commitment.shipped)

    def from_stock(self, commitment: Commitment, castings: int) -> int:
        """How many of the next castings that the line is sent come out of the stock figure. Lots all go through it."""
        return castings if self.makes_lots else min(castings, max(0, commitment.from_stock - commitment.shipped))


@dataclass(frozen=True)
class Share:
    """What a commitment gets, beyond what has been shipped."""

    batch: Batch
    commitment: Commitment
    # The castings that exist for it, up to what it was released with.
    covered: int
    # The same, with what its scrap allowance has left over.
    at_most: int
    # Castings that its line wants and was released with, but that nothing supplies.
    lacking: int
    # The day of the last lot that it needs.
    ready: date


@dataclass
class Sharing:
    shares: list[Share] = field(default_factory=list)
    free: int = 0
    # By release id, the castings of `Stock.gone` that the release's own scrap or deliveries account for.
    explained: dict[int, int] = field(default_factory=dict)


def share_out(stock: Stock, batches: list[Batch]) -> Sharing:
    """`batches` are in the order of their cycles."""
    everyone = [each for batch in batches for each in batch.commitments]
    wants = _wants(everyone)
    found = Sharing(explained=dict(_explained(stock, batches, wants)))
    steps = [step for batch in batches for step in _steps(batch, found.explained[batch.release.pk])]
    # Castings that later steps have shipped or scrapped, and do not supply themselves, are nobody else's.
    reserves = [*accumulate(reversed(steps), lambda reserve, step: max(0, reserve - step[2]), initial=0)][-2::-1]
    pool = stock.booked + sum(each.shipped for each in everyone)
    for (batch, commitment, supplied), reserve in zip(steps, reserves, strict=True):
        pool += supplied
        if commitment is None:
            continue
        unshipped = batch.unshipped(commitment)
        spare = max(0, batch.most(commitment) - commitment.shipped - unshipped)
        at_most = max(0, min(unshipped + spare, pool - reserve + spare))
        wanted = min(unshipped, wants[commitment.line_id]) if serves_order(commitment) else 0
        taken, covered = min(wanted, at_most), min(unshipped, at_most)
        found.shares.append(Share(batch, commitment, covered, at_most, wanted - taken, _ready(batch, pool - covered)))
        wants[commitment.line_id] -= taken
        pool -= taken
        pool += min(spare, max(0, reserve - pool))
    found.free = max(0, pool)
    return found


def is_ordered_casting(commitment: Commitment) -> bool:
    """False once the order asks for another part or alloy than was released."""
    return (commitment.line.part_id, commitment.line.alloy_id) == (commitment.part_id, commitment.alloy_id)


def serves_order(commitment: Commitment) -> bool:
    return is_ordered_casting(commitment) and commitment.line.status != OrderLine.Status.CANCELLED


def still_wanted(line: OrderLine, beyond_order: int) -> int:
    """`beyond_order` is what the plans sell on top, to a customer who will take more."""
    return max(0, min(line.max_quantity or line.quantity, line.quantity + beyond_order) - line.delivered)


def _wants(commitments: list[Commitment]) -> dict[int, int]:
    beyond = dict.fromkeys((each.line for each in commitments), 0)
    for each in commitments:
        beyond[each.line] += each.beyond_order
    return {line.pk: still_wanted(line, extra) for line, extra in beyond.items()}


def _steps(batch: Batch, explained: int) -> Iterator[tuple[Batch, Commitment | None, int]]:
    """Each step with the castings that it adds for certain, less those that it has shipped or scrapped."""
    yield batch, None, explained + (batch.made if batch.makes_lots else 0)
    for each in batch.commitments:
        if batch.makes_lots:
            yield batch, each, -each.scrapped - each.shipped
        else:
            yield batch, each, batch.unshipped(each) - each.from_stock - max(0, each.shipped - each.good)


def _explained(stock: Stock, batches: list[Batch], wants: dict[int, int]) -> Iterator[tuple[int, int]]:
    """Castings that a count missed are those that were scrapped from stock. They are also those of the first lines,
    or of any one, if exactly that many are missing and the count left others. An emptied stock says nothing of that."""
    gone = stock.gone
    for batch in batches:
        explained = min(gone, max(0, batch.scrapped - batch.made))
        if stock.figure and stock.gone_at and stock.gone_at >= batch.release.released_at:
            draws = [
                batch.from_stock(each, min(batch.unshipped(each), wants[each.line_id]))
                for each in batch.commitments
                if serves_order(each) and each.line.status == OrderLine.Status.OPEN
            ]
            if gone - explained in (*draws, *accumulate(draws)):
                explained = gone
        gone -= explained
        yield batch.release.pk, explained


def _ready(batch: Batch, unused: int) -> date:
    for lot in sorted(batch.lots, key=lambda lot: lot.day, reverse=True):
        if lot.yields > max(0, unused):
            return lot.day
        unused -= lot.yields
    return date.min
