"""The outlook: asking for one, working it out in a worker, and telling when it is out of date."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from datetime import datetime
from threading import Lock

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import Count, F, Max, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dss.core.answers import Expectation, Forecast, OutlookLoad
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.mould_limits import MouldLimit
from dss.core.packed_rows import PackedRows
from dss.core.ship_together import date_together
from dss.core.snapshot import Snapshot
from dss.delivery import main_plan
from dss.models import Commitment, Outlook, OutlookLine, QuoteLine, Run
from dss.runs.inputs import view_of
from dss.runs.queue import start_run
from dss.runs.solving import Attempt
from orders import clock
from orders.errors import ConflictError
from orders.models import OrderLine, Plant
from orders.services import bulk
from solvers.core.errors import Message
from solvers.core.stop import Stop

# The plant's revision, its next cycle, and how many quoted lines hold capacity.
State = tuple[int, int, int]

PURPOSE = "outlook"
SECONDS = 18.0
UNITS = {
    "heats": _("Heats"),
    "kg": _("Metal (kg)"),
    "min": _("Minutes"),
    "flasks": _("Moulds"),
    "day_hours": _("Melting (h)"),
    "melt_tonnes": _("Furnace (t)"),
    "crew_hours": _("Setup crew (h)"),
}
ON_HOLD = Expectation(cause="hold", reasons=[Message("The line is on hold.")])
STANDINGS = {
    "on_time": Q(days_late=0),
    "late": Q(days_late__gt=0),
    "undated": Q(delivery=None),
    "promise_missed": Q(promised__isnull=False) & (Q(days_late__gt=0) | Q(delivery=None)) & ~Q(cause="hold"),
}

_rows = PackedRows(OrderLine, ["due", "promised", "quantity", "delivered"])
_storing = Lock()


def request_outlook(plant: Plant, user: User | None, seconds: float = SECONDS) -> Run:
    """The run that works out the outlook. A queued run, or a running one on the same data, is reused.

    Where the plant plans its whole book, that is a plan run, and it may be finished already.
    """
    plant.refresh_from_db()
    if main_plan.is_outlook(plant):
        with suppress(ConflictError):  # With nothing to plan, the outlook has only what is released.
            return main_plan.request(plant, user, seconds)
    with transaction.atomic():
        plant.revision = Plant.objects.select_for_update().get(pk=plant.pk).revision
        runs = Run.objects.filter(plant=plant, purpose=PURPOSE, cancel_requested=False)
        current = Q(status=Run.Status.QUEUED) | Q(status=Run.Status.RUNNING, revision=plant.revision)
        # The worker reads the plant when it starts, so there is nothing to freeze.
        return runs.filter(current).first() or start_run(
            plant, user, time_limit=seconds, purpose=PURPOSE, snapshot=Snapshot({}, [], {})
        )


def latest_outlook(plant: Plant) -> Outlook | None:
    """Where the plant plans its whole book, the stored outlook is first brought into line with its plan."""
    stored = Outlook.objects.filter(plant=plant).select_related("plant")
    if main_plan.is_outlook(plant):
        plant = Plant.objects.get(pk=plant.pk)
        state = _state_of(plant)
        # A plan is known by the moment at which it was finished.
        if (run := main_plan.current(plant)) and not _stored(plant, state, run.finished_at).exists():
            # Readers who come meanwhile wait, unless they may hold a lock that the storing needs.
            with nullcontext() if connection.in_atomic_block else _storing:
                if not _stored(plant, state, run.finished_at).exists():
                    lines, forecast = list(_open_lines(plant)), view_of(run).forecast()
                    _store(plant, state, run.finished_at or clock.now(), lines, forecast)
    return stored.first()


def latest_run(plant: Plant) -> Run | None:
    own = Run.objects.filter(plant=plant, purpose=PURPOSE).first()
    if not main_plan.is_outlook(plant):
        return own
    newest = max(filter(None, (own, main_plan.runs(plant).first())), key=lambda run: run.pk, default=None)
    return main_plan.current(plant) or newest


def is_out_of_date(outlook: Outlook) -> bool:
    return (outlook.revision, outlook.cycle, outlook.held_lines) != _state_of(outlook.plant)


def counts(outlook: Outlook) -> dict[str, int]:
    return outlook.lines.aggregate(all=Count("pk"), **{name: Count("pk", filter=q) for name, q in STANDINGS.items()})


def load_name(load: OutlookLoad) -> str:
    if load["unit"] == "flasks" and load["name"]:
        return MouldLimit(False, load["name"]).name
    return load["name"] or str(UNITS[load["unit"]])


class OutlookAttempt(Attempt):
    def work(self) -> Callable[[], None]:
        plant = Plant.objects.get(pk=self.run.plant_id)
        self.state, self.made_at = _state_of(plant), clock.now()
        revision, cycle, _held_lines = self.state
        self.row.update(revision=revision, cycle=cycle)
        self.lines = list(_open_lines(plant))
        self.forecast = Forecast([], {})
        stop = Stop(self.run.time_limit, cancelled=self.halt.is_set)
        forecaster = kind_of(plant).dates.forecaster(plant, cycle)

        def search() -> None:
            self.forecast = forecaster(stop)

        return search

    def store(self) -> None:
        _store(self.run.plant, self.state, self.made_at, self.lines, self.forecast)


def _stored(plant: Plant, state: State, made_at: datetime | None) -> QuerySet[Outlook]:
    revision, cycle, held_lines = state
    same = Outlook.objects.filter(plant=plant, revision=revision, cycle=cycle, held_lines=held_lines)
    return same.filter(made_at=made_at) if made_at else same.none()


@transaction.atomic
def _store(plant: Plant, state: State, made_at: datetime, lines: list[OutlookLine], forecast: Forecast | None) -> None:
    """Replace the plant's outlook, unless that is of newer data or another reader has just stored this one."""
    Plant.objects.select_for_update().get(pk=plant.pk)
    (revision, cycle, held_lines), earlier = state, Outlook.objects.filter(plant=plant)
    if forecast is None or earlier.filter(revision__gt=revision).exists() or _stored(plant, state, made_at).exists():
        return
    earlier.delete()
    outlook = Outlook.objects.create(
        plant=plant, revision=revision, cycle=cycle, held_lines=held_lines, made_at=made_at, cycles=forecast.cycles
    )
    held = set(OrderLine.objects.filter(plant=plant, status=OrderLine.Status.HOLD).values_list("pk", flat=True))
    for line in lines:
        line.outlook_id = outlook.pk
        # The close delivers nothing to a line on hold, even if all of it is in the shop.
        _date(line, ON_HOLD if line.line_id in held else forecast.lines.get(line.line_id))
    date_together(plant, lines)
    if known := [line for line in lines if line.delivery or line.cause]:
        bulk.insert_rows_unkeyed(known)


def _state_of(plant: Plant) -> State:
    return plant.revision, next_cycle(plant), QuoteLine.objects.holding(plant).count()


def _open_lines(plant: Plant) -> Iterator[OutlookLine]:
    """Every line with castings to deliver, dated so far by what has been released of it."""
    in_shop = Commitment.objects.filter(release__plant=plant, in_progress__gt=0).values_list("line").order_by()
    last = in_shop.annotate(Max("release__cycle"), day=Max(Coalesce("ships_on", "release__delivery")))
    today = plant.today()
    released = {line: {"cycle": cycle, "delivery": max(day, today), "basis": "released"} for line, cycle, day in last}
    lines = OrderLine.objects.filter(plant=plant, quantity__gt=F("delivered")).exclude(status="cancelled")
    for pk, text in _rows.read(lines).items():
        due, promised, quantity, delivered = _rows.unpack(text).values()
        yield OutlookLine(line_id=pk, due=due, promised=promised, castings=quantity - delivered, **released.get(pk, {}))


def _date(line: OutlookLine, rest: Expectation | None) -> None:
    """Set the line's date. `rest` is the forecast for its unreleased castings, which are delivered last."""
    if rest is not None:
        line.delivery, line.cycle, line.cause = rest.delivery, rest.cycle, rest.cause
        line.basis = "" if rest.delivery is None else "rough" if rest.rough else "planned"
        line.reasons = [reason.as_json() for reason in rest.reasons]
    if line.delivery is not None:
        line.days_late = max(0, (line.delivery - (line.promised or line.due)).days)
