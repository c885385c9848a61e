from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from dss.models.fields import CompressedJSONField, SharedJSONField
from dss.models.scenarios import Scenario
from orders.models import Plant
from solvers.core.base import gap


class Run(models.Model):
    """One solve. This row is the truth, and `dss.runs` owns its transitions."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")
        FAILED = "failed", _("Failed")

    class Lane(models.TextChoices):
        QUICK = "quick", _("Quick")
        LONG = "long", _("Long")

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    plant = models.ForeignKey(Plant, models.CASCADE)
    scenario = models.ForeignKey(Scenario, models.SET_NULL, null=True, blank=True, related_name="runs")
    # A "plan" may be shown and released. Other purposes answer a question about one.
    purpose = models.CharField(max_length=20, default="plan")
    cycle = models.IntegerField()
    choices = models.JSONField(default=dict)
    revision = models.BigIntegerField(help_text="The plant's revision, read before its data was.")
    method = models.CharField(max_length=30)
    options = models.JSONField(default=dict)
    time_limit = models.FloatField()
    seed = models.IntegerField(default=0)
    lane = models.CharField(max_length=10, choices=Lane)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    cancel_requested = models.BooleanField(default=False)
    attempts = models.PositiveIntegerField(default=0)
    worker = models.CharField(max_length=300, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)

    plan = models.JSONField(null=True, blank=True, help_text="The best plan file so far; it has passed the checker.")
    lookahead = SharedJSONField(
        null=True, blank=True, help_text="The checked plan file of the whole book, whose first cycle `plan` is."
    )
    objective = models.FloatField(null=True, blank=True)
    bound = models.FloatField(null=True, blank=True)
    trace = models.JSONField(default=list, help_text="[seconds, objective, bound] as the search went on.")
    reasons = models.JSONField(default=list, help_text="Why there is no plan, or the run failed: see `dss.sentences`.")
    findings = models.JSONField(default=dict, help_text="What it found beside a plan: see `dss.runs.findings`.")

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["status", "lane"])]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(status__in=["queued", "running", "done", "cancelled", "failed"]),
                name="run_status_known",
            ),
            models.CheckConstraint(condition=models.Q(time_limit__gt=0), name="run_time_limit_positive"),
        ]

    def __str__(self) -> str:
        return f"run {self.pk}"

    @property
    def finished(self) -> bool:
        return self.status not in self.UNFINISHED

    @property
    def has_plan(self) -> bool:
        return self.objective is not None

    @property
    def gap(self) -> float | None:
        return None if self.objective is None or self.bound is None else gap(self.objective, self.bound)

    @property
    def progress(self) -> float:
        """The share of its time that the run has used."""
        if self.finished or self.started_at is None:
            return float(self.finished)
        return min(0.99, (timezone.now() - self.started_at).total_seconds() / self.time_limit)


class RunInput(models.Model):
    """What a run solved, frozen. It has its own row, so that a heartbeat does not rewrite megabytes."""

    run = models.OneToOneField(Run, models.CASCADE, primary_key=True, related_name="input")
    problem = CompressedJSONField()
    lookahead = CompressedJSONField(
        null=True, blank=True, help_text="The problem file of the whole book, if there is one."
    )
    lines = CompressedJSONField(help_text="A `dss.kinds.LineFacts` for each line that was still to be planned.")
    facts = models.JSONField(help_text="Whatever else the kind needs to show the plan later: dates, names, colours.")
    warm_start = CompressedJSONField(null=True, blank=True)

    def __str__(self) -> str:
        return f"input of run {self.run_id}"


class Worker(models.Model):
    """A worker process, as long as it keeps saying that it is alive."""

    name = models.CharField(max_length=300, unique=True)
    ready = models.BooleanField(default=False, help_text="False while it compiles the solvers.")
    started_at = models.DateTimeField(default=timezone.now)
    seen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
