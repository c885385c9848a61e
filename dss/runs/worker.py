"""A worker process. It takes runs when a message arrives, and a timer finds those whose message is lost."""

import gc
import logging
import os
import secrets
import signal
import socket
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import nullcontext, suppress

from celery import signals
from celery.exceptions import SecurityWarning
from django.db import Error as DatabaseError
from django.db import close_old_connections, connection
from django.db.models import QuerySet
from django.utils import timezone
from kombu.transport import sqlalchemy

from dss.celery import TAKE_RUNS, app
from dss.models import Run, Worker
from dss.runs import broker
from dss.runs.precedence import lower_process_priority, lower_thread_priority, quick_run
from dss.runs.precompile import prepare_worker
from dss.runs.queue import SILENCE_MEANS_DEAD
from dss.runs.retention import tidy_up
from dss.runs.solving import SearchHangsError, attempt_at, claim
from orders.models import Plant
from solvers.core.errors import Message

logger = logging.getLogger(__name__)

NAME = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
WATCH_SECONDS = 2.0
TIDY_SECONDS = 3600.0
POLL_SECONDS = 0.05
MOST_ATTEMPTS = 3
# At its usual pace the collector walks a large book's objects again and again while they are read.
OBJECTS_BETWEEN_COLLECTIONS = 50_000
# Each lane has its own slots, so that no number of long runs can keep a slider waiting.
SLOTS = {Run.Lane.QUICK.value: 2, Run.Lane.LONG.value: 1}

_slots = {lane: threading.Semaphore(count) for lane, count in SLOTS.items()}
_ready = threading.Event()
_shutdown = threading.Event()


def serve(idle_work: Callable[[], bool], heartbeat: Callable[[], None]) -> None:
    """Work until told to stop. Runs under way go back to the queue with their best plans.

    `idle_work` is called every few seconds, and again at once for as long as it returns True. `heartbeat` is called
    each time that the worker has looked at the queue.
    """
    lower_process_priority()
    # Celery warns against root because of pickled messages, and these are JSON.
    warnings.simplefilter("ignore", SecurityWarning)
    signals.worker_shutting_down.connect(lambda **_: _shutdown.set(), weak=False)
    # The SQLite transport is polled, and by default only once a second. As an option this would reach SQLAlchemy.
    sqlalchemy.Transport.polling_interval = POLL_SECONDS
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    broker.repair()
    threading.Thread(target=_watch, args=(heartbeat,), daemon=True).start()
    kinds = list(dict.fromkeys(Plant.objects.order_by("pk").values_list("kind", flat=True))) or [Plant.Kind.CYCLE]
    threading.Thread(target=_prepare_then_idle, args=(kinds, idle_work), daemon=True).start()
    try:
        _take_messages()
        # Celery gives up on a broker that is damaged, which `_watch` mends meanwhile.
        while not _shutdown.wait(WATCH_SECONDS):
            _take_messages()
    finally:
        _shutdown.set()
        with suppress(DatabaseError):
            Worker.objects.filter(name=NAME).delete()


def _take_messages() -> None:
    app.Worker(
        hostname=NAME,
        pool="threads",
        concurrency=sum(SLOTS.values()) + 1,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


@app.task(name=TAKE_RUNS)
def take_runs(lane: str) -> None:
    """Solve the lane's queued runs, one after another, if it has a slot free."""
    if not _slots[lane].acquire(blocking=False):
        return
    try:
        while not _shutdown.is_set():
            with quick_run() if lane == Run.Lane.QUICK else nullcontext():
                if (run := claim(_takeable(lane), NAME)) is None:
                    break
                attempt_at(run, _shutdown).carry_out()
    except SearchHangsError:
        logger.exception("The worker stops, to be started again")
        signal.raise_signal(signal.SIGTERM)
    except DatabaseError as error:
        logger.warning("The database is out of reach: %s", error)
    finally:
        _slots[lane].release()
        connection.close()


def _takeable(lane: str) -> QuerySet[Run]:
    """While the worker compiles, it takes only the runs that can show a first plan meanwhile."""
    runs = Run.objects.filter(lane=lane)
    return runs if _ready.is_set() else runs.filter(purpose="plan")


def recover_abandoned() -> None:
    """Put back the runs whose worker has gone silent, or end them if that keeps happening."""
    now = timezone.now()
    abandoned = Run.objects.filter(status=Run.Status.RUNNING, heartbeat_at__lt=now - SILENCE_MEANS_DEAD)
    if not abandoned.exists():
        return
    abandoned.filter(cancel_requested=True).update(status=Run.Status.CANCELLED, finished_at=now)
    reason = Message(
        "The worker stopped {tries} times on this run, perhaps for lack of memory. Try another method.",
        tries=MOST_ATTEMPTS,
    )
    abandoned.filter(attempts__gte=MOST_ATTEMPTS).update(
        status=Run.Status.FAILED, finished_at=now, reasons=[reason.as_json()]
    )
    if count := abandoned.update(status=Run.Status.QUEUED, worker=""):
        logger.warning("%d abandoned run(s) went back to the queue", count)


def _tidy() -> None:
    try:
        if deleted := tidy_up():
            logger.info("Deleted %d old unreleased run(s)", deleted)
    except DatabaseError as error:
        logger.warning("Old runs could not be deleted: %s", error)
    finally:
        connection.close()


def _prepare_then_idle(kinds: list[str], idle_work: Callable[[], bool]) -> None:
    """In this order, so that idle work never compiles in the process that a planner's run needs."""
    lower_thread_priority()
    prepare_worker(kinds, _ready.set)
    gc.collect()
    gc.freeze()  # Each full collection would otherwise walk all of the compiler's objects.
    while not _shutdown.wait(WATCH_SECONDS):
        try:
            close_old_connections()
            while not _shutdown.is_set() and idle_work():
                pass
        except DatabaseError as error:
            logger.warning("The database is out of reach: %s", error)


def _watch(heartbeat: Callable[[], None]) -> None:
    tidied = -TIDY_SECONDS
    while not _shutdown.is_set():
        try:
            close_old_connections()
            Worker.objects.update_or_create(name=NAME, defaults={"seen_at": timezone.now(), "ready": _ready.is_set()})
            recover_abandoned()
            for lane in set(Run.objects.filter(status=Run.Status.QUEUED).values_list("lane", flat=True)):
                threading.Thread(target=take_runs, args=(lane,)).start()
            if time.monotonic() - tidied >= TIDY_SECONDS:
                tidied = time.monotonic()
                threading.Thread(target=_tidy, daemon=True).start()
        except DatabaseError as error:
            logger.warning("The database is out of reach: %s", error)
        broker.repair()
        heartbeat()
        _shutdown.wait(WATCH_SECONDS)
