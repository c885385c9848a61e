"""A released plan and what became of it. `dss.releases` owns every change to these rows."""

from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from dss.models.runs import Run
from orders.models import Alloy, OrderLine, Part, Plant

NOTE_LENGTH = 300


class ReleaseQuerySet(models.QuerySet["Release"]):
    def standing(self) -> "ReleaseQuerySet":
        return self.exclude(state=Release.State.WITHDRAWN)

    def in_shop(self) -> "ReleaseQuerySet":
        return self.filter(state__in=Release.IN_SHOP)


class Release(models.Model):
    """One cycle's frozen plan. A withdrawn one is kept, so that an ERP and the history see it go."""

    class State(models.TextChoices):
        RELEASED = "released", _("Released")
        POURED = "poured", _("Poured")
        CLOSED = "closed", _("Closed")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    IN_SHOP = (State.RELEASED, State.POURED)

    plant = models.ForeignKey(Plant, models.CASCADE)
    run = models.ForeignKey(Run, models.RESTRICT, related_name="releases")
    cycle = models.IntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.RELEASED)
    delivery = models.DateField(help_text="The day on which the plan delivers.")
    closed_on = models.DateField(null=True, blank=True, help_text="The day on which it did deliver.")
    facts = models.JSONField(help_text="The run's facts, and whatever the kind needs to undo the release.")
    figures = models.JSONField(default=dict, help_text="See `dss.releases.measuring`.")
    appraisal = models.JSONField(null=True, blank=True, help_text="See `dss.releases.appraisal`.")
    released_at = models.DateTimeField()
    updated_at = models.DateTimeField()

    objects = ReleaseQuerySet.as_manager()

    class Meta:
        ordering = ["-cycle", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["plant", "cycle"], condition=~Q(state="withdrawn"), name="release_one_per_cycle"
            ),
            models.UniqueConstraint(fields=["run"], condition=~Q(state="withdrawn"), name="release_one_per_run"),
            models.CheckConstraint(
                condition=Q(state="closed", closed_on__isnull=False)
                | Q(state__in=["released", "poured", "withdrawn"], closed_on=None),
                name="release_state_known",
            ),
        ]

    def __str__(self) -> str:
        return f"cycle {self.cycle}"

    @property
    def in_shop(self) -> bool:
        return self.state in self.IN_SHOP


class Commitment(models.Model):
    """One order line's share of a release, in castings."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="commitments")
    line = models.ForeignKey(OrderLine, models.RESTRICT, related_name="commitments")
    part = models.ForeignKey(Part, models.RESTRICT, related_name="+")
    alloy = models.ForeignKey(Alloy, models.RESTRICT, related_name="+")
    facts = models.JSONField(help_text="The line's `dss.kinds.LineFacts`, as the run saw it.")
    ordered = models.JSONField(help_text="The order's terms at release, to tell when they change.")
    castings = models.PositiveBigIntegerField(help_text="Good castings that the plan takes out of the open book.")
    planned = models.PositiveBigIntegerField(help_text="Castings to make, the scrap allowance included.")
    from_stock = models.PositiveBigIntegerField(default=0, help_text="Its part of `castings` that free stock serves.")
    lost = models.PositiveBigIntegerField(default=0, help_text="Scrapped before they were made, as a broken mould.")
    made = models.PositiveBigIntegerField(null=True, blank=True, help_text="Null until it is recorded.")
    pending = models.PositiveBigIntegerField(
        default=0, help_text="Once `made` is known in part: the castings planned in heats that are not yet recorded."
    )
    scrapped = models.PositiveBigIntegerField(default=0)
    shipped = models.PositiveBigIntegerField(default=0, help_text="Delivered before the close, by the ERP's balance.")
    in_progress = models.PositiveBigIntegerField(default=0, help_text="Its part of the line's `in_progress`.")
    delivered = models.PositiveBigIntegerField(default=0)
    stocked = models.PositiveBigIntegerField(default=0, help_text="Good castings that the order did not need.")
    ships_on = models.DateField(null=True, blank=True, help_text="Its own day of delivery, if not its cycle's.")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["release", "line"], name="commitment_one_per_line"),
            models.CheckConstraint(condition=Q(in_progress__lte=F("castings")), name="commitment_holds_its_own"),
            models.CheckConstraint(
                condition=Q(
                    scrapped__lte=Coalesce("made", F("planned") - F("lost"))
                    + F("pending")
                    + F("from_stock")
                    - F("delivered")
                    - F("stocked")
                ),
                name="commitment_uses_what_was_made",
            ),
        ]

    def __str__(self) -> str:
        return self.facts["key"]

    @property
    def delivery(self) -> date:
        """The planned day or, once its cycle is closed, the actual one."""
        closed_on = self.release.closed_on
        if self.ships_on and self.ships_on > self.release.delivery:  # Outside work, or the rest of its order, follows.
            return self.ships_on + max(timedelta(0), (closed_on or self.release.delivery) - self.release.delivery)
        return min(self.ships_on or closed_on, closed_on) if closed_on else self.ships_on or self.release.delivery

    @property
    def beyond_order(self) -> int:
        """Castings that the plan sells over the quantity, to a customer who will take more."""
        return max(0, self.castings - self.from_stock - self.facts["castings"])

    @property
    def good(self) -> int:
        """Good castings, those from stock included, if nothing more goes wrong."""
        moulded = self.planned - self.lost
        made = moulded if self.made is None else self.made + min(self.pending, max(0, moulded - self.made))
        return made + self.from_stock - self.scrapped

    @property
    def returned(self) -> int:
        """Castings that were taken out of the book, and have gone back."""
        return max(0, self.castings - self.in_progress - max(self.delivered, self.shipped) - self.stocked)

    def hold(self, castings: int) -> None:
        """Make this many its part of the line's castings in progress. The caller stores both."""
        self.line.in_progress += castings - self.in_progress
        self.in_progress = castings


class Scrap(models.Model):
    commitment = models.ForeignKey(Commitment, models.CASCADE, related_name="scrap")
    stage = models.CharField(max_length=40)
    castings = models.PositiveBigIntegerField()
    unmade = models.BooleanField(default=False, help_text="Counted in the commitment's `lost`, not its `scrapped`.")
    reason = models.CharField(max_length=NOTE_LENGTH, blank=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=Q(castings__gt=0), name="scrap_of_something")]

    def __str__(self) -> str:
        return f"{self.castings} of {self.commitment}"


class ReleaseEvent(models.Model):
    """Who did what to a cycle. `at` is also the time stamp of the order lines that it changed."""

    class Action(models.TextChoices):
        RELEASED = "released", _("Released")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        POURED = "poured", _("Pour recorded")
        PART_POURED = "part_poured", _("Heat recorded")
        UNPOURED = "unpoured", _("Pour taken back")
        SCRAPPED = "scrapped", _("Scrap recorded")
        UNSCRAPPED = "unscrapped", _("Scrap taken back")
        CLOSED = "closed", _("Closed")

    release = models.ForeignKey(Release, models.CASCADE, related_name="events")
    action = models.CharField(max_length=12, choices=Action)
    castings = models.BigIntegerField()
    note = models.TextField(blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")
    at = models.DateTimeField(db_index=True)

    class Meta:
        ordering = ["at", "pk"]

    def __str__(self) -> str:
        return f"{self.release} {self.action}"
