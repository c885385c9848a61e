"""A plant's latest look ahead. A new one replaces it."""

from django.db import models

from orders.models import OrderLine, Plant


class Outlook(models.Model):
    plant = models.OneToOneField(Plant, models.CASCADE, related_name="+")
    revision = models.BigIntegerField(help_text="The plant's revision, read before its data was.")
    cycle = models.IntegerField(help_text="The first cycle that it plans.")
    held_lines = models.PositiveIntegerField(help_text="The quoted lines that held capacity. Time alone frees them.")
    cycles = models.JSONField(help_text="A `dss.delivery.answers.CycleLoad` for each cycle.")
    made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"outlook from cycle {self.cycle}"


class OutlookLine(models.Model):
    class Basis(models.TextChoices):
        RELEASED = "released"
        PLANNED = "planned"
        ROUGH = "rough"

    outlook = models.ForeignKey(Outlook, models.CASCADE, related_name="lines")
    line = models.ForeignKey(OrderLine, models.CASCADE, related_name="+")
    castings = models.PositiveBigIntegerField(help_text="Still to be delivered.")
    due = models.DateField()
    promised = models.DateField(null=True, blank=True)
    delivery = models.DateField(null=True, blank=True, help_text="When its last casting is expected.")
    cycle = models.IntegerField(null=True, blank=True)
    basis = models.CharField(max_length=10, choices=Basis, blank=True)
    days_late = models.PositiveIntegerField(null=True, blank=True, help_text="After its promise, or else its due date.")
    cause = models.CharField(max_length=20, blank=True, help_text="Why it has no date.")
    reasons = models.JSONField(default=list, help_text="The same in sentences: see `dss.sentences`.")

    class Meta:
        ordering = ["line_id"]
        constraints = [
            models.UniqueConstraint(fields=["outlook", "line"], name="outlookline_one_per_line"),
            models.CheckConstraint(
                condition=models.Q(delivery__isnull=False) | ~models.Q(cause=""), name="outlookline_date_or_cause"
            ),
        ]

    def __str__(self) -> str:
        return f"outlook of line {self.line_id}"
