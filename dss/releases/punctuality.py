"""On time and in full, by customer: the order lines whose last casting was delivered by their date."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from zoneinfo import ZoneInfo

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from dss.models import Commitment, Release, ReleaseEvent
from orders.models import OrderLine, Plant
from orders.spreadsheets.writing import ExportTable


@dataclass
class CustomerRecord:
    """Each of its lines is on time and in full, or was delivered in full but late, or is overdue."""

    customer: str
    on_time_in_full: int = 0
    delivered_late: int = 0
    overdue: int = 0
    days_late: list[int] = field(default_factory=list)

    @property
    def lines(self) -> int:
        return self.on_time_in_full + self.delivered_late + self.overdue

    @property
    def share(self) -> float | None:
        return self.on_time_in_full / self.lines if self.lines else None

    @property
    def mean_days_late(self) -> float | None:
        return round(sum(self.days_late) / len(self.days_late), 1) if self.days_late else None

    def count(self, days_late: int, *, complete: bool) -> None:
        if days_late <= 0:
            self.on_time_in_full += 1
            return
        self.days_late.append(days_late)
        if complete:
            self.delivered_late += 1
        else:
            self.overdue += 1


class Punctuality:
    """Of the lines dated on or after `since` that are delivered or overdue. Held and cancelled lines do not count."""

    def __init__(self, plant: Plant, since: date) -> None:
        self.total = CustomerRecord("")
        records: dict[str, CustomerRecord] = {}
        for customer, days_late, complete in _outcomes(plant, since):
            for record in (self.total, records.setdefault(customer, CustomerRecord(customer))):
                record.count(days_late, complete=complete)
        self.customers = sorted(records.values(), key=lambda each: (-len(each.days_late), -each.lines, each.customer))

    def sheets(self) -> list[ExportTable]:
        headers = [_("Customer"), _("Lines"), _("On time and in full"), _("On time and in full (%)")]
        headers += [_("Delivered late"), _("Overdue"), _("Mean days late")]
        rows = [
            [
                *(each.customer, each.lines, each.on_time_in_full, round(100 * (each.share or 0), 1)),
                *(each.delivered_late, each.overdue, each.mean_days_late),
            ]
            for each in self.customers
        ]
        return [ExportTable(_("On time and in full"), headers, rows)]


def _outcomes(plant: Plant, since: date) -> Iterator[tuple[str, int, bool]]:
    """Each line's customer, its days late, and whether it is complete."""
    lines = OrderLine.objects.filter(plant=plant, status=OrderLine.Status.OPEN).annotate(
        day=Coalesce("promised", "due")
    )
    lines, today = lines.filter(day__gte=since), plant.today()
    for customer, day in lines.filter(delivered__lt=F("quantity"), day__lt=today).values_list("customer__name", "day"):
        yield customer or "", (today - day).days, False
    complete = lines.filter(delivered__gte=F("quantity"))
    days = _days_completed(plant, complete)
    for pk, customer, day in complete.values_list("pk", "customer__name", "day"):
        if pk in days:
            yield customer or "", (days[pk] - day).days, True


def _days_completed(plant: Plant, lines: QuerySet[OrderLine]) -> dict[int, date]:
    """By line id, the day of its last delivery, which is not known if that came before the line was first imported.

    A close gives its own day of delivery. For an ERP's balance, only the day on which it arrived is known.
    """
    ids, zone = lines.values("pk"), ZoneInfo(plant.time_zone)
    versions = OrderLine.history.filter(plant=plant, id__in=ids).order_by("history_date", "history_id")
    delivered: dict[int, int] = {}
    moments: dict[int, datetime] = {}
    for pk, count, at in versions.values_list("id", "delivered", "history_date").iterator():
        if count > delivered.get(pk, count):
            moments[pk] = at
        delivered[pk] = count
    days = {pk: at.astimezone(zone).date() for pk, at in moments.items()}
    closes = ReleaseEvent.objects.filter(release__plant=plant, action=ReleaseEvent.Action.CLOSED)
    closed_at = dict(closes.values_list("release", "at"))
    releases = Release.objects.only("delivery", "closed_on").in_bulk(closed_at)
    served = Commitment.objects.filter(release__state=Release.State.CLOSED, line__in=ids, delivered__gt=0)
    for each in served.only("release", "line", "ships_on"):
        if each.release_id in releases and moments.get(each.line_id) == closed_at[each.release_id]:
            each.release = releases[each.release_id]
            days[each.line_id] = each.delivery
    return days
