"""Dates given to customers. `dss.delivery.quotes` owns the changes to these rows."""

from datetime import date
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from orders import clock
from orders.models import Alloy, OrderLine, Part, Plant
from orders.models.book import Casting

# What a quote remembers of a line, so that it can hold the same capacity as the order will need.
QUOTED_FIELDS = [*(field.name for field in Casting._meta.fields), "alloy", "quantity", "ready", "partial"]


class Quote(models.Model):
    STATES = {
        "offered": _("Offered"),
        "accepted": _("Accepted"),
        "ordered": _("Ordered"),
        "expired": _("Expired"),
        "cancelled": pgettext_lazy("quote", "Cancelled"),
    }

    plant = models.ForeignKey(Plant, models.CASCADE)
    customer = models.CharField(max_length=200, blank=True)
    cycle = models.IntegerField(help_text="The cycle that was next to plan.")
    revision = models.BigIntegerField(help_text="The plant's revision, read before its data was.")
    margin_pct = models.FloatField()
    expires = models.DateField(help_text="The last day on which it can be accepted, or, once accepted, ordered.")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField()
    accepted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    accepted_at = models.DateTimeField(null=True, blank=True)
    cancelled_at = models.DateTimeField(null=True, blank=True)
    updated_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["plant", "expires"])]

    def __str__(self) -> str:
        return f"Q-{self.pk}"

    @property
    def state(self) -> str:
        lines, lapsed = self.lines.all(), self.cancelled_at or self.expires < self.plant.today()
        if all(line.called_off and (lapsed or not line.remaining) for line in lines):
            return "ordered"
        if self.cancelled_at:
            return "cancelled"
        if self.expires < self.plant.today():
            return "expired"
        return "accepted" if self.accepted_at else "offered"

    @property
    def state_label(self) -> str:
        return str(self.STATES[self.state])

    @property
    def delivery(self) -> date | None:
        """The date of its last line, or None if a line has none."""
        days = [line.delivery for line in self.lines.all()]
        return None if None in days else max(filter(None, days), default=None)


class QuoteLineQuerySet(models.QuerySet["QuoteLine"]):
    def holding(self, plant: Plant) -> "QuoteLineQuerySet":
        """The lines that hold capacity: accepted, still in date, and not yet called off in full."""
        return self.filter(
            quote__plant=plant,
            quote__accepted_at__isnull=False,
            quote__cancelled_at=None,
            quote__expires__gte=plant.today(),
            called_off__lt=F("quantity"),
        )


class QuoteLine(Casting):
    quote = models.ForeignKey(Quote, models.CASCADE, related_name="lines")
    position = models.PositiveIntegerField()
    order = models.CharField(max_length=100, blank=True)
    line = models.CharField(max_length=40, blank=True)
    part = models.CharField(max_length=100)
    alloy = models.ForeignKey(Alloy, models.RESTRICT, related_name="+")
    quantity = models.PositiveIntegerField()
    due = models.DateField(null=True, blank=True, help_text="The date that the customer asked for.")
    ready = models.DateField(null=True, blank=True)
    partial = models.BooleanField(default=True)

    delivery = models.DateField(null=True, blank=True, help_text="The quoted date; null if there is none.")
    earliest = models.DateField(null=True, blank=True, help_text="The date if nothing has to be remade.")
    order_by = models.DateField(null=True, blank=True, help_text="The day on which work on it starts.")
    scrap_risk = models.FloatField(default=0, help_text="The chance that scrap leaves it short, from 0 to 1.")
    limit = models.CharField(max_length=20, help_text="What sets the date, or why there is none.")
    reasons = models.JSONField(default=list, help_text="The same in sentences: see `dss.sentences`.")
    order_line = models.OneToOneField(OrderLine, models.SET_NULL, null=True, blank=True, related_name="quote_line")
    called_off = models.PositiveIntegerField(default=0, help_text="By all its call-offs. `order_line` has the first.")

    objects = QuoteLineQuerySet.as_manager()

    class Meta:
        ordering = ["quote_id", "position"]
        constraints = [
            models.UniqueConstraint(fields=["quote", "position"], name="quoteline_unique_position"),
            models.CheckConstraint(
                condition=Q(order_line=None) | Q(delivery__isnull=False), name="quoteline_ordered_has_date"
            ),
        ]

    def __str__(self) -> str:
        # With no slash in it, this is never the key of an order line.
        return f"Q-{self.quote_id}.{self.position}"

    @property
    def remaining(self) -> int:
        return max(0, self.quantity - self.called_off)

    @property
    def meets_due(self) -> bool | None:
        return None if self.due is None else self.delivery is not None and self.delivery <= self.due

    def as_order_line(self) -> OrderLine:
        """What has not been called off: unsaved, and promised for the quoted date."""
        return OrderLine(
            part=Part(code=self.part),
            due=self.delivery,  # type: ignore[misc]
            promised=self.delivery,
            entered=self.quote.created_at.date(),
            **{name: getattr(self, name) for name in QUOTED_FIELDS} | {"quantity": self.remaining},
        )

    def as_row(self) -> dict[str, Any]:
        """The order book row that asks for the same again."""
        names = (*QUOTED_FIELDS, "order", "line", "part", "due")
        return {name: getattr(self, name) for name in names} | {"alloy": self.alloy.code}


class CallOff(models.Model):
    """The share of a quoted line that one order line has taken over."""

    quoted = models.ForeignKey(QuoteLine, models.CASCADE, related_name="call_offs")
    line = models.OneToOneField(OrderLine, models.CASCADE, related_name="call_off")
    castings = models.PositiveIntegerField()
    due = models.DateField(help_text="The latest date that the order has asked for.")
    delivery = models.DateField(help_text="The quoted date, or the one to which the order was put off.")
    earliest = models.DateField(null=True, blank=True, help_text="As quoted, moved likewise. Null with no promise.")
    order_by = models.DateField(null=True, blank=True, help_text="As quoted, moved likewise. Null with no promise.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.castings} of {self.quoted}"
