"""Starting and cancelling runs."""

import logging
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any, ParamSpec

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from dss.celery import TAKE_RUNS, app
from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.snapshot import PlanFile, Snapshot
from dss.core.validation import validated
from dss.models import Run, RunInput, Scenario, Worker
from dss.runs.inputs import share_input
from orders.errors import Fault, InvalidDataError
from orders.models import Plant
from solvers.registry import METHODS

logger = logging.getLogger(__name__)

Settings = ParamSpec("Settings")

DEFAULT_SECONDS = 10.0
SHORTEST_SECONDS = 0.1
LONGEST_SECONDS = 3600.0
QUICK_LANE_SECONDS = 2.0
SILENCE_MEANS_DEAD = timedelta(seconds=20)


def prepare_run(
    plant: Plant,
    user: User | None,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_SECONDS,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    choices: Choices | None = None,
    scenario: Scenario | None = None,
    warm_start: PlanFile | None = None,
    purpose: str = "plan",
    snapshot: Snapshot | None = None,
) -> Run:
    """A run, not yet stored, with the plant's next cycle frozen as its problem. A `snapshot` takes that place."""
    choices = choices or Choices()
    if faults := _faults(plant, method, time_limit, dict(options or {}), choices):
        raise InvalidDataError(*faults)
    plant.refresh_from_db()
    cycle = next_cycle(plant)
    snapshot = snapshot or kind_of(plant).planning.build(plant, cycle, choices)
    run = Run(
        plant=plant,
        scenario=scenario,
        purpose=purpose,
        cycle=cycle,
        choices=choices.stored(),
        revision=plant.revision,
        method=method,
        options=dict(options or {}),
        time_limit=time_limit,
        seed=seed,
        lane=Run.Lane.QUICK if time_limit <= QUICK_LANE_SECONDS else Run.Lane.LONG,
        created_by=user,
    )
    run.input = RunInput(
        problem=snapshot.problem,
        lookahead=snapshot.lookahead,
        lines=snapshot.lines,
        facts=snapshot.facts,
        warm_start=warm_start,
    )
    return run


@transaction.atomic
def queue_run(run: Run) -> Run:
    """Store a prepared run, and tell the workers."""
    run.save()
    run.input.save(force_insert=True)
    transaction.on_commit(lambda: nudge(run.lane))
    if run.scenario_id:
        transaction.on_commit(lambda: share_input(run))
    return run


def _and_queue(prepare: Callable[Settings, Run]) -> Callable[Settings, Run]:
    return lambda *arguments, **settings: queue_run(prepare(*arguments, **settings))


# Prepares a run and queues it, with the arguments of `prepare_run`.
start_run = _and_queue(prepare_run)


def cancel_run(run: Run) -> Run:
    """Ask a run to stop. It keeps its best plan so far; one that has finished stays as it is."""
    row = Run.objects.filter(pk=run.pk)
    with transaction.atomic():
        row.filter(status__in=Run.UNFINISHED).update(cancel_requested=True)
        row.filter(status=Run.Status.QUEUED).update(status=Run.Status.CANCELLED, finished_at=timezone.now())
    run.refresh_from_db()
    return run


def nudge(lane: str) -> None:
    """Tell the workers to look at this lane's queue."""
    try:
        app.send_task(TAKE_RUNS, [lane], ignore_result=True)
    except Exception as error:  # noqa: BLE001 - each transport raises its own, and the workers also look unasked
        logger.warning("The broker took no message (%s). Workers will find the run by themselves.", error)


def broker_answers() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.default_channel.queue_declare("celery")
    except Exception:  # noqa: BLE001 - as above
        return False
    return True


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gte=timezone.now() - SILENCE_MEANS_DEAD)


def _faults(plant: Plant, method: str, time_limit: float, options: dict[str, Any], choices: Choices) -> list[Fault]:
    faults = []
    methods, terms = METHODS[plant.kind], kind_of(plant).terms
    if method not in methods:
        faults.append(Fault(_("Choose one of: %(names)s.") % {"names": ", ".join(methods)}, "method"))
    else:
        try:
            validated(methods[method].options, options, "options")
        except InvalidDataError as error:
            faults += error.faults
    if not SHORTEST_SECONDS <= time_limit <= LONGEST_SECONDS:
        faults.append(Fault(_("Give a time between 0.1 and 3600 seconds."), "time_limit"))
    for term in choices.weights.keys() - terms.keys():
        faults.append(Fault(_("Choose one of: %(names)s.") % {"names": ", ".join(terms)}, f"weights.{term}"))
    return faults
