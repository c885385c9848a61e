"""The outlook: asking for one, working it out in a worker, and telling when it is out of date."""

from collections.abc import Callable, Iterator

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Count, F, Max, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dss.cycles import next_cycle
from dss.delivery.answers import Expectation, Forecast, Load
from dss.kinds import Snapshot, job
from dss.models import Commitment, Outlook, OutlookLine, QuoteLine, Run
from dss.runs.queue import start_run
from dss.runs.solving import Attempt
from orders import bulk, clock
from orders.models import OrderLine, Plant
from solvers.stop import Stop

PURPOSE = "outlook"
SECONDS = 18.0
UNITS = {
    "heats": _("Heats"),
    "kg": _("Metal (kg)"),
    "min": _("Minutes"),
    "day_hours": _("Melting (h)"),
    "melt_tonnes": _("Furnace (t)"),
    "crew_hours": _("Setup crew (h)"),
}
STANDINGS = {
    "on_time": Q(days_late=0),
    "late": Q(days_late__gt=0),
    "undated": Q(delivery=None),
    "promise_missed": Q(promised__isnull=False) & (Q(days_late__gt=0) | Q(delivery=None)),
}


def request_outlook(plant: Plant, user: User | None, seconds: float = SECONDS) -> Run:
    """The run that works it out. One that is waiting, or is at work on the same data, serves all who ask."""
    with transaction.atomic():
        plant.revision = Plant.objects.select_for_update().get(pk=plant.pk).revision
        runs = Run.objects.filter(plant=plant, purpose=PURPOSE, cancel_requested=False)
        current = Q(status=Run.Status.QUEUED) | Q(status=Run.Status.RUNNING, revision=plant.revision)
        # The worker reads the plant when it starts, so there is nothing to freeze.
        return runs.filter(current).first() or start_run(
            plant, user, time_limit=seconds, purpose=PURPOSE, snapshot=Snapshot({}, [], {})
        )


def latest_outlook(plant: Plant) -> Outlook | None:
    return Outlook.objects.filter(plant=plant).select_related("plant").first()


def latest_run(plant: Plant) -> Run | None:
    return Run.objects.filter(plant=plant, purpose=PURPOSE).first()


def is_out_of_date(outlook: Outlook) -> bool:
    return (outlook.revision, outlook.cycle, outlook.held_lines) != _state_of(outlook.plant)


def counts(outlook: Outlook) -> dict[str, int]:
    return outlook.lines.aggregate(all=Count("pk"), **{name: Count("pk", filter=q) for name, q in STANDINGS.items()})


def load_name(load: Load) -> str:
    return load["name"] or str(UNITS[load["unit"]])


class OutlookAttempt(Attempt):
    def work(self) -> Callable[[], None]:
        plant = Plant.objects.get(pk=self.run.plant_id)
        revision, cycle, held_lines = _state_of(plant)
        self.row.update(revision=revision, cycle=cycle)
        self.outlook = Outlook(plant=plant, revision=revision, cycle=cycle, held_lines=held_lines, made_at=clock.now())
        self.lines = list(_open_lines(plant))
        self.forecast = Forecast([], {})
        stop = Stop(self.run.time_limit, cancelled=self.halt.is_set)
        look_ahead = job(plant, "dates").forecaster(plant, cycle)

        def search() -> None:
            self.forecast = look_ahead(stop)

        return search

    def store(self) -> None:
        plant = Plant.objects.select_for_update().get(pk=self.run.plant_id)
        earlier = Outlook.objects.filter(plant=plant)
        if earlier.filter(revision__gt=self.outlook.revision).exists():
            return
        earlier.delete()
        self.outlook.cycles = self.forecast.cycles
        self.outlook.save()
        for line in self.lines:
            line.outlook = self.outlook
            _date(line, self.forecast.lines.get(line.line_id))
        OutlookLine.objects.bulk_create([line for line in self.lines if line.delivery or line.cause], bulk.BATCH)


def _state_of(plant: Plant) -> tuple[int, int, int]:
    return plant.revision, next_cycle(plant), QuoteLine.objects.holding(plant).count()


def _open_lines(plant: Plant) -> Iterator[OutlookLine]:
    """Every line with castings to deliver, dated so far by what has been released of it."""
    in_shop = Commitment.objects.filter(release__plant=plant, in_progress__gt=0).values_list("line").order_by()
    last = in_shop.annotate(Max("release__cycle"), day=Max(Coalesce("ships_on", "release__delivery")))
    today = plant.today()
    released = {line: {"cycle": cycle, "delivery": max(day, today), "basis": "released"} for line, cycle, day in last}
    lines = OrderLine.objects.filter(plant=plant, quantity__gt=F("delivered")).exclude(status="cancelled")
    for row in lines.values("due", "promised", line_id=F("pk"), castings=F("quantity") - F("delivered")):
        yield OutlookLine(**row, **released.get(row["line_id"], {}))


def _date(line: OutlookLine, rest: Expectation | None) -> None:
    """`rest` speaks of the castings that have not been released, which are the last to be delivered."""
    if rest is not None:
        line.delivery, line.cycle, line.cause = rest.delivery, rest.cycle, rest.cause
        line.basis = "" if rest.delivery is None else "rough" if rest.rough else "planned"
        line.reasons = [reason.as_json() for reason in rest.reasons]
    if line.delivery is not None:
        line.days_late = max(0, (line.delivery - (line.promised or line.due)).days)
