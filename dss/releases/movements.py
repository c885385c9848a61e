"""Books what the ERP or a planner reports: shipments, stock counts and changed orders."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

from django.db.models import F, Q

from dss.models import Release
from dss.releases.accounts import Begun
from dss.releases.ledger import Ledger
from orders.calendar import Calendar
from orders.models import OrderLine, Plant
from orders.services.movements import Article, LineReport, StockCount
from orders.services.writing import Change

# An export drops a line once it is shipped, so its balance may never catch up. After this long it is taken as shipped.
SHIPS_WITHIN = timedelta(days=14)


def book(change: Change, reports: Sequence[LineReport], counts: Sequence[StockCount]) -> None:
    """Does the work of `orders.services.movements.book`."""
    articles = {each.article for each in counts} | {each.article_before for each in reports}
    articles |= {article_of(each.line) for each in reports}
    ledger, begun = Ledger(change.plant, articles), _begun(change.plant)
    for report in reports:
        account = ledger.accounts[article_of(report.line)]
        if report.confirmed:
            account.confirm(report.confirmed)
        if report.shipped > 0:
            account.ship(report.line, report.shipped, begun)
        elif report.shipped < 0:
            account.unship(report.line, -report.shipped)
    awaiting = _awaiting_erp(change) if counts else Counter()
    for article, before, after in counts:
        ledger.accounts[article].count(before, after, awaiting[article], begun, change.at)
    ledger.store(change)


def article_of(line: OrderLine) -> Article:
    return line.part_id, line.alloy_id


def _begun(plant: Plant) -> Begun:
    calendar = cache(lambda: Calendar.of(plant))

    @cache
    def begun(release: Release) -> bool:
        return calendar().days(release.cycle, calendar().pouring_index)[0] < plant.today()

    return begun


def _awaiting_erp(change: Change) -> Counter[Article]:
    recent = Q(due__gte=change.plant.today() - SHIPS_WITHIN) | Q(updated_at__gte=change.at - SHIPS_WITHIN)
    ahead = Q(delivered__gt=F("erp_delivered")) | Q(unmatched_returns__gt=0)
    awaiting: Counter[Article] = Counter()
    for line in OrderLine.objects.filter(recent, ahead, plant=change.plant, has_balance=True):
        awaiting[article_of(line)] += line.awaits_erp
    return awaiting
