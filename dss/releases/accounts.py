"""The ledger's one rule: a casting moves once, when either side first reports it, and the second report is matched.

An account holds one part in one alloy: its stock, and its batches in the shop. Its methods change these in memory.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from dss.models import Commitment, Release
from dss.releases.shares import Batch, Sharing, serves_order, share_out, still_wanted
from dss.releases.stock import Stock
from orders.models import OrderLine

# How long after a count a balance may still report its missing castings as shipped: a night's batch, over a weekend.
BALANCE_FOLLOWS_WITHIN = timedelta(days=3)

# Whether a release's castings may exist by the calendar, though no pour is recorded.
Begun = Callable[[Release], bool]


@dataclass
class Account:
    stock: Stock = field(default_factory=Stock)
    batches: list[Batch] = field(default_factory=list)

    @property
    def counted_early(self) -> int:
        """The castings in the stock figure that a cycle in the shop, or a delivery, accounts for."""
        return min(self.stock.figure, self.stock.early - self._shipped_past_stock())

    def shared(self) -> Sharing:
        return share_out(self.stock, self.batches)

    def forget_old_count(self, now: datetime) -> None:
        """Missing castings are a loss once no balance has followed, and the cycles of that time are closed."""
        at = self.stock.gone_at
        if at and at < now - BALANCE_FOLLOWS_WITHIN and all(batch.release.released_at > at for batch in self.batches):
            self.stock.gone = 0

    def ship(self, line: OrderLine, castings: int, begun: Begun) -> None:
        """The castings are the line's own in the shop, oldest first. Any more come from the stock."""
        left, from_stock = castings, 0
        for batch, commitment in self._of(line):
            own = max(0, min(left, batch.most(commitment) - commitment.shipped))
            from_stock += batch.from_stock(commitment, own)
            commitment.shipped += own
            left -= own
        stock = self.stock
        counted_already = min(stock.gone, castings)
        stock.gone -= counted_already
        stock.booked -= castings - counted_already
        never_in_stock = castings - max(counted_already, from_stock + left)
        stock.early = max(stock.early, min(stock.early + never_in_stock, self._shipped_past_stock()))
        self._keep_figure(max(stock.early, self._poured(begun)))

    def unship(self, line: OrderLine, castings: int) -> None:
        """A shipment that is taken back before the close was a mistake, so its castings are in progress again."""
        for _batch, commitment in reversed(self._of(line)):
            back = min(castings, commitment.shipped)
            commitment.shipped -= back
            castings -= back
            self.stock.booked += back
            self.confirm(back)

    def limit_shipments(self) -> None:
        """What was shipped beyond a cycle's good castings came from the stock after all."""
        for batch in self.batches:
            for commitment in batch.commitments:
                if (beyond := commitment.shipped - batch.most(commitment)) > 0:
                    commitment.shipped -= beyond
                    self.confirm(beyond)

    def confirm(self, castings: int) -> None:
        """Castings that a close had delivered have now left by the ERP's count too, and so its stock figure."""
        most, self.stock.early = self.stock.early, max(0, self.stock.early - castings)
        self._keep_figure(most)

    def count(self, before: int, after: int, awaiting_erp: int, begun: Begun, at: datetime) -> None:
        """The figure has gone from `before` to `after`. `awaiting_erp` castings are delivered here, but not there."""
        stock = self.stock
        booked = before - stock.early
        known = self._poured(begun, counted=after - booked - self._shipped_past_stock()) + awaiting_erp
        stock.early = max(0, min(after - booked, max(known, -booked)))
        stock.booked = after - stock.early
        stock.gone = max(0, stock.gone + booked - stock.booked)
        if stock.booked < booked:
            stock.gone_at = at

    def add(self, castings: int) -> None:
        """Put returned castings in stock, or take them out again."""
        self.stock.booked += max(castings, -self.stock.figure)

    def close(self, release: Release) -> None:
        """Deliver to each open line what it still wants of its castings. The rest go to stock."""
        sharing, batch = self.shared(), self._batch(release)
        explained = sharing.explained[release.pk]
        self.stock.booked += batch.made - batch.scrapped + explained
        self.stock.gone -= explained
        for share in (share for share in sharing.shares if share.batch is batch):
            commitment, line, sent = share.commitment, share.commitment.line, 0
            if serves_order(commitment) and line.status == OrderLine.Status.OPEN:
                sent = min(share.at_most, still_wanted(line, commitment.beyond_order))
            commitment.delivered, commitment.stocked = commitment.shipped + sent, share.at_most - sent
            line.delivered += sent
            self.stock.booked -= sent
        self._leave(batch, batch.made)

    def withdraw(self, release: Release) -> None:
        """Whatever was shipped of its lines came from the stock after all."""
        batch = self._batch(release)
        for commitment in batch.commitments:
            commitment.shipped = 0
        self._leave(batch, 0)

    def _leave(self, batch: Batch, made: int) -> None:
        self.batches = [each for each in self.batches if each is not batch]
        for commitment in batch.commitments:
            commitment.hold(0)
        self.stock.early = max(self.stock.early - made, min(self.stock.early, self._shipped_past_stock()))
        self._keep_figure(sum(each.made for each in self.batches))

    def _batch(self, release: Release) -> Batch:
        return next(batch for batch in self.batches if batch.release.pk == release.pk)

    def _of(self, line: OrderLine) -> list[tuple[Batch, Commitment]]:
        return [(batch, each) for batch in self.batches for each in batch.commitments if each.line_id == line.pk]

    def _keep_figure(self, most_early: int) -> None:
        """Keep the figure at 0 or more. What neither the stock nor the shop can have supplied was unknown stock."""
        stock = self.stock
        stock.early = min(most_early, max(stock.early, -stock.booked))
        stock.booked = max(stock.booked, -stock.early)

    def _shipped_past_stock(self) -> int:
        """Castings that were moulded for a line and shipped to it. Unless a count says so, none came out of stock."""
        moulded = (each for batch in self.batches if not batch.makes_lots for each in batch.commitments)
        return sum(max(0, each.shipped - each.from_stock) for each in moulded)

    def _poured(self, begun: Begun, counted: int | None = None) -> int:
        """The castings of the shop that can exist by now.

        Those that are moulded for a line are in a count only if an ERP follows the line, or `counted` has them all.
        """
        total = 0
        for batch in self.batches:
            if batch.makes_lots:
                poured = sum(lot.yields for lot in batch.lots if lot.good is not None or begun(batch.release))
                total += max(poured, min(batch.made, sum(each.shipped for each in batch.commitments)))
                continue
            for each in batch.commitments:
                made = max(0, each.good - each.from_stock)
                poured = made if each.shipped or begun(batch.release) else min(made, each.made or 0)
                if counted is None or each.line.has_balance or counted >= poured:
                    total += poured
        return total
