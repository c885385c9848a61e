"""Keeps the order book and the stock in step with the releases. Call the functions that write inside `changing`."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import astuple, dataclass
from datetime import date
from operator import attrgetter

from django.db.models import Model
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.core.memo import PlantMemo
from dss.models import Commitment, Lot, Release, ReleaseEvent
from dss.releases.accounts import Account
from dss.releases.shares import Batch, Share, is_ordered_casting
from dss.releases.stock import Stock, parts_of, read_stocks, store_stocks
from orders import clock
from orders.errors import ConflictError
from orders.models import Alloy, OrderLine, Plant
from orders.services import bulk
from orders.services.movements import Article
from orders.services.writing import Change

COUNTS = ["lost", "made", "pending", "scrapped", "shipped", "in_progress", "delivered", "stocked", "ships_on"]
LINE_COUNTS = ["in_progress", "delivered"]
_counts, _line_counts = attrgetter(*COUNTS), attrgetter(*LINE_COUNTS)

# The codes of a part and of an alloy.
StockKey = tuple[str, str]


class Ledger:
    """The accounts of these articles, or of all in the shop. The `in_hand` objects stand in for their stored rows."""

    def __init__(
        self, plant: Plant, articles: Collection[Article] | None = None, in_hand: Sequence[Commitment] = ()
    ) -> None:
        self.makes_lots = kind_of(plant).releases.MAKES_LOTS
        self.accounts: dict[Article, Account] = defaultdict(Account, {each: Account() for each in articles or ()})
        self.commitments = self._read_shop(plant, articles, {each.pk: each for each in in_hand})
        stocks, now = read_stocks(plant, self.accounts.keys()) if self.accounts else {}, clock.now()
        for article, account in self.accounts.items():
            account.stock = stocks.get(article) or Stock()
            account.forget_old_count(now)
        self._stocks = {article: astuple(account.stock) for article, account in self.accounts.items()}
        self._counts = {each: _counts(each) for each in self.commitments}
        self._lines = {each.line: _line_counts(each.line) for each in self.commitments}

    def of(self, release: Release) -> dict[Article, Account]:
        return {
            article: account
            for article, account in self.accounts.items()
            if any(batch.release.pk == release.pk for batch in account.batches)
        }

    def share_out(self) -> None:
        """Hold on each line only the castings that exist for it. Any others return to the book."""
        for account in self.accounts.values():
            account.limit_shipments()
            for share in account.shared().shares:
                self._take(share)

    def store(self, change: Change) -> None:
        self.share_out()
        changed = [each for each, counts in self._counts.items() if _counts(each) != counts]
        store(changed, COUNTS)
        Release.objects.filter(pk__in={each.release_id for each in changed}).update(updated_at=change.at)
        lines = [line for line, counts in self._lines.items() if _line_counts(line) != counts]
        change.alone.update_all(lines, LINE_COUNTS)
        stocks = {article: account.stock for article, account in self.accounts.items()}
        store_stocks(change, {key: stock for key, stock in stocks.items() if astuple(stock) != self._stocks[key]})

    def _take(self, share: Share) -> None:
        commitment = share.commitment
        commitment.hold(share.covered if is_ordered_casting(commitment) else 0)
        if self.makes_lots:
            got = commitment.scrapped + commitment.shipped + share.covered
            as_planned = share.batch.release.state == Release.State.RELEASED and got == commitment.castings
            commitment.made = None if as_planned else got
            if share.covered:
                # Outside work, or the rest of its order, may follow the lots.
                waits = commitment.ships_on if "ready_on" in commitment.facts else None
                commitment.ships_on = max(waits or date.fromisoformat(commitment.facts["ships_on"]), share.ready)

    def _read_shop(
        self, plant: Plant, articles: Collection[Article] | None, in_hand: dict[int, Commitment]
    ) -> list[Commitment]:
        releases = Release.objects.filter(plant=plant).in_shop().defer("facts", "figures", "appraisal").in_bulk()
        stored = Commitment.objects.filter(release__in=releases).select_related("line")
        lots = Lot.objects.filter(release__in=releases) if self.makes_lots else ()
        batches: dict[tuple[int, Article], Batch] = {}
        lines: dict[int, OrderLine] = {}
        for row in [*stored, *lots]:
            article, release = (row.part_id, row.alloy_id), releases[row.release_id]
            if articles is None or article in articles:
                batch = batches.setdefault((release.cycle, article), Batch(release, self.makes_lots))
                if isinstance(row, Lot):
                    batch.lots.append(row)
                else:
                    batch.commitments.append(commitment := in_hand.get(row.pk, row))
                    commitment.line = lines.setdefault(row.line_id, row.line)
        for (_cycle, article), batch in sorted(batches.items()):
            batch.commitments.sort(key=lambda each: (each.facts.get("ships_on", ""), each.facts["due"], each.pk))
            self.accounts[article].batches.append(batch)
        return [each for batch in batches.values() for each in batch.commitments]


@dataclass(frozen=True)
class _Projection:
    """The stock once the releases in the shop are closed. `missing` is by the id of a release."""

    free: Counter[StockKey]
    missing: dict[int, Counter[StockKey]]


_projections: PlantMemo[_Projection] = PlantMemo(20)


def free_stock(plant: Plant) -> Counter[StockKey]:
    """What no line will have taken once the releases in the shop are closed. A scrap allowance is not counted on."""
    return _projections.get(plant, None, _project).free.copy()


def missing_stock(release: Release) -> Counter[StockKey]:
    """Castings that its lines count on, but that are not there. A pour that is recorded as short is no surprise."""
    return Counter(_projections.get(release.plant, None, _project).missing.get(release.pk))


def _project(plant: Plant) -> _Projection:
    ledger, free = Ledger(plant), {article: stock.booked for article, stock in read_stocks(plant).items()}
    missing: dict[int, Counter[Article]] = defaultdict(Counter)
    for article, account in ledger.accounts.items():
        shared = account.shared()
        free[article] = shared.free
        if account.stock.gone or not ledger.makes_lots or not any(_fell_short(each) for each in account.batches):
            for share in shared.shares:
                missing[share.batch.release.pk][article] += share.lacking
    return _Projection(_by_code(plant, free), {pk: _by_code(plant, each) for pk, each in missing.items()})


def fewest_good(plant: Plant, commitment: Commitment) -> int:
    """Its shipped castings were good, unless they can have been others, out of the stock."""
    if not commitment.shipped or kind_of(plant).releases.MAKES_LOTS:
        return commitment.shipped
    article = commitment.part_id, commitment.alloy_id
    return max(0, commitment.shipped - read_stocks(plant, [article]).get(article, Stock()).figure)


def _fell_short(batch: Batch) -> bool:
    return any(lot.good is not None and lot.good < lot.expected for lot in batch.lots)


def _by_code(plant: Plant, castings: dict[Article, int]) -> Counter[StockKey]:
    if not (some := {article: count for article, count in castings.items() if count > 0}):
        return Counter()
    parts = dict(parts_of(plant, some).values_list("pk", "code"))
    alloys = dict(Alloy.objects.filter(plant=plant).values_list("pk", "code"))
    return Counter({(parts[part], alloys[alloy]): count for (part, alloy), count in some.items()})


def require_standing(release: Release) -> None:
    if release.state == Release.State.WITHDRAWN:
        raise ConflictError(_("This plan for cycle %(cycle)d was withdrawn.") % {"cycle": release.cycle})


def require_in_shop(release: Release) -> None:
    require_standing(release)
    if release.state == Release.State.CLOSED:
        raise ConflictError(_("Cycle %(cycle)d is closed, and can no longer be changed.") % {"cycle": release.cycle})


def open_commitments(release: Release) -> list[Commitment]:
    """Read the release again under the plant's lock, require it to be in the shop, and return its commitments."""
    release.refresh_from_db()
    require_in_shop(release)
    return list(release.commitments.select_related("line"))


def sync_lines(change: Change, release: Release, commitments: list[Commitment]) -> None:
    """Store the commitments as they now stand, and share the castings out anew.

    Scrap within the allowance therefore changes nothing, and any more returns to the book.
    """
    store(commitments, COUNTS)
    ledger = Ledger(change.plant, in_hand=commitments)
    if release.state == Release.State.WITHDRAWN:  # Its row says so only once the event is noted.
        for account in ledger.of(release).values():
            account.withdraw(release)
    ledger.store(change)


def store(rows: Sequence[Model], fields: list[str]) -> None:
    if rows:
        bulk.update_rows(rows, fields)


def note_event(change: Change, release: Release, action: str, castings: int, note: str = "") -> None:
    release.updated_at = change.at
    release.save(update_fields=["state", "closed_on", "facts", "figures", "updated_at"])
    ReleaseEvent.objects.create(
        release=release, action=action, castings=castings, note=note, user=change.user, at=change.at
    )
