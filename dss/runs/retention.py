"""The retention rule, which keeps the database from growing without end."""

from datetime import timedelta

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import CASCADE, Exists, ForeignObjectRel, Max, OuterRef, Q, QuerySet
from django.utils import timezone

from dss.models import Run, Worker
from dss.runs.broker import forget_delivered
from orders.models import Plant

NEWEST_KEPT = 100
ALWAYS_KEPT_FOR = timedelta(days=1)


def tidy_up() -> int:
    """Delete expired runs, workers, sessions and messages. Returns how many runs it deleted."""
    now = timezone.now()
    deleted = 0
    for plant in Plant.objects.all():
        # One at a time, so that the write lock is never held for long. The condition is tested again each time.
        for pk in list(expired_runs(plant).values_list("pk", flat=True)):
            deleted += bool(_unused(Run.objects.filter(pk=pk)).delete()[0])
    Worker.objects.filter(seen_at__lt=now - timedelta(hours=1)).delete()
    Session.objects.filter(expire_date__lt=now).delete()
    forget_delivered()
    return deleted


def expired_runs(plant: Plant) -> QuerySet[Run]:
    now, runs = timezone.now(), Run.objects.filter(plant=plant)
    newest = list(runs.order_by("-pk").values_list("pk", flat=True)[:NEWEST_KEPT])
    too_old = Q(finished_at__lt=now - timedelta(days=settings.FORNADA_KEEP_DAYS))
    too_many = Q(finished_at__lt=now - ALWAYS_KEPT_FOR) & ~Q(pk__in=newest)
    latest_of_scenarios = (
        runs.filter(purpose="plan", scenario__isnull=False).values("scenario").annotate(last=Max("pk"))
    )
    return _unused(runs.filter(too_old | too_many).exclude(pk__in=latest_of_scenarios.values("last")))


def _unused(runs: QuerySet[Run]) -> QuerySet[Run]:
    """Leave out the runs that another row refers to, such as a release or a scenario."""
    for link in Run._meta.get_fields(include_hidden=True):
        if isinstance(link, ForeignObjectRel) and link.on_delete is not CASCADE:
            users = link.related_model._base_manager.filter(**{link.field.name: OuterRef("pk")})
            runs = runs.exclude(Exists(users))
    return runs
