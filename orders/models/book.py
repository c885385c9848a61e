"""The order book, which every kind of plant shares."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Greatest
from django.utils.translation import gettext_lazy as _

from orders.models.alloys import Alloy
from orders.models.fields import SMALLEST_WEIGHT, amount, count, validate_minutes
from orders.models.flasks import Flask
from orders.models.plant import PlantRecord, unique_in_plant, validate_date

HIGHEST_PRIORITY = 5


class Customer(PlantRecord):
    NAMED_BY = "name"

    name = models.CharField(_("name"), max_length=200)
    priority = count(_("priority"), most=HIGHEST_PRIORITY, default=0, help_text=_("0 (normal) to 5."))

    class Meta:
        ordering = ["name"]
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        constraints = [unique_in_plant("name")]


class Casting(models.Model):
    """How a casting is made and sold. A line follows its part wherever it has no figure of its own."""

    description = models.CharField(_("description"), max_length=500, blank=True)
    poured_kg = amount(
        _("poured weight (kg)"), least=SMALLEST_WEIGHT, null=True, help_text=_("Per casting, with gating and risers.")
    )
    net_kg = amount(_("net weight (kg)"), least=SMALLEST_WEIGHT, null=True)
    pieces_per_mould = count(_("pieces per mould"), least=1, most=100_000, default=1)
    scrap_pct = amount(_("scrap (%)"), most=99, default=0)
    unit_price = amount(_("unit price"), null=True)
    unit_cost = amount(_("unit cost"), null=True)
    minutes = models.JSONField(_("minutes per mould"), default=dict, blank=True, validators=[validate_minutes])
    extra_days = count(
        _("extra days"),
        most=365,
        null=True,
        help_text=_("Calendar days from the cycle's end to delivery: outside machining, inspection, transport."),
    )

    class Meta:
        abstract = True


CASTING_FIGURES = tuple(field.name for field in Casting._meta.fields if field.name != "description")
# What a line takes from its part. `minutes` are taken operation by operation.
FROM_PART = ("description", "alloy", *CASTING_FIGURES)


class Part(PlantRecord, Casting):
    code = models.CharField(_("code"), max_length=100)
    alloy = models.ForeignKey(Alloy, models.RESTRICT, verbose_name=_("alloy"))
    stock = count(_("stock"), default=0)
    flask = models.ForeignKey(Flask, models.RESTRICT, null=True, blank=True, verbose_name=_("flask size"))
    moulds_per_cycle = count(
        _("moulds per cycle"),
        null=True,
        help_text=_("What its pattern can mould in a cycle, over all its lines. Empty: no limit."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("part")
        verbose_name_plural = _("parts")
        constraints = [unique_in_plant("code")]


class OrderLineQuerySet(models.QuerySet["OrderLine"]):
    def to_plan(self) -> "OrderLineQuerySet":
        """Lines with castings still to be planned, those on hold included."""
        return self.exclude(status="cancelled").filter(quantity__gt=F("delivered") + F("in_progress"))

    def with_state(self) -> "OrderLineQuerySet":
        """Adds `state_now` and `to_plan_now`: `state` and `to_plan` for filtering and sorting."""
        return self.annotate(
            state_now=Case(
                When(status="cancelled", then=Value("cancelled")),
                When(quantity__lte=F("delivered"), then=Value("delivered")),
                When(quantity__lte=F("delivered") + F("in_progress"), then=Value("in_progress")),
                default=F("status"),
            ),
            to_plan_now=Case(
                When(status="cancelled", then=0),
                default=Greatest(F("quantity") - F("delivered") - F("in_progress"), 0),
            ),
        )


class OrderLine(PlantRecord, Casting):
    """One line of a customer's order. It is cancelled, never deleted, so that an ERP sees it go.

    All its quantities are good castings: quantity + surplus = delivered + in_progress + to_plan + cancelled.
    `delivered` rises both when a cycle closes here and when the ERP's balance falls; `take_balance` keeps one
    delivery from counting twice.
    """

    class Status(models.TextChoices):
        OPEN = "open", _("Open")
        HOLD = "hold", _("On hold")
        CANCELLED = "cancelled", _("Cancelled")

    STATES = {**dict(Status.choices), "in_progress": _("In progress"), "delivered": _("Delivered")}

    order = models.CharField(_("order"), max_length=100)
    line = models.CharField(_("line"), max_length=40)
    customer = models.ForeignKey(Customer, models.RESTRICT, null=True, blank=True, verbose_name=_("customer"))
    part = models.ForeignKey(Part, models.RESTRICT, verbose_name=_("part"))
    alloy = models.ForeignKey(Alloy, models.RESTRICT, verbose_name=_("alloy"))
    quantity = count(_("quantity"), least=1)
    max_quantity = count(_("most that the customer will take"), least=1, null=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.OPEN)
    due = models.DateField(_("due date"), validators=[validate_date])
    ready = models.DateField(_("pattern ready"), null=True, blank=True, validators=[validate_date])
    priority = count(_("priority"), most=HIGHEST_PRIORITY, default=0, help_text=_("0 (normal) to 5."))
    partial = models.BooleanField(_("may be split over cycles"), default=True)
    ship_together = models.BooleanField(
        _("ship together"), default=False, help_text=_("An order's lines that are so marked are delivered on one day.")
    )
    quote = models.CharField(_("quote"), max_length=40, blank=True)
    promised = models.DateField(_("promised date"), null=True, blank=True, editable=False)
    entered = models.DateField(_("entered on"), editable=False)
    delivered = count(_("delivered"), default=0, editable=False)
    in_progress = count(_("in progress"), default=0, editable=False)
    erp_delivered = count(_("delivered by the ERP's count"), default=0, editable=False)
    has_balance = models.BooleanField(_("the ERP sends its balance"), default=False, editable=False)
    # Returns recorded here that the ERP's balance does not show yet. If negative, it shows some that are not recorded.
    unmatched_returns = models.IntegerField(_("returns that only one side knows"), default=0, editable=False)
    # The fields that do not follow the part, and `min:<operation>` for its own minutes.
    own_figures = models.JSONField(_("figures of its own"), default=list, blank=True, editable=False)
    # Its row had no line number, so the import chose one. A later row that brings the ERP's number replaces it.
    numbered_here = models.BooleanField(_("numbered here"), default=False, editable=False)
    # The ERP's balance before a status of `closed` made it 0, which a status of `open` brings back.
    closed_balance = count(_("balance when closed"), null=True, editable=False)

    objects = OrderLineQuerySet.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["pk"]
        verbose_name = _("order line")
        verbose_name_plural = _("order lines")
        indexes = [models.Index(fields=["plant", "updated_at"]), models.Index(fields=["plant", "due"])]
        constraints = [
            unique_in_plant("order", "line"),
            models.CheckConstraint(
                condition=Q(status__in=["open", "hold", "cancelled"]), name="orderline_status_known"
            ),
            models.CheckConstraint(
                condition=Q(max_quantity=None) | Q(max_quantity__gte=F("quantity")),
                name="orderline_max_covers_quantity",
                violation_error_message=_("The most that the customer will take cannot be less than the quantity."),
            ),
        ]

    def __str__(self) -> str:
        return line_key(self.order, self.line)

    def clean(self) -> None:
        super().clean()
        if self.lacks_weight(self.plant.kind):
            raise ValidationError({"poured_kg": _("Give the poured weight or the net weight.")})

    def lacks_weight(self, plant_kind: str) -> bool:
        return plant_kind != "diecast" and self.poured_kg is None and self.net_kg is None

    @property
    def erp_balance(self) -> int:
        """Still to be delivered by the ERP's last count, which may not yet know of a cycle closed here."""
        return max(0, self.quantity - self.erp_delivered)

    @property
    def reported_balance(self) -> int | None:
        """`erp_balance`, if the ERP has ever sent one."""
        return self.erp_balance if self.has_balance else None

    @property
    def awaits_erp(self) -> int:
        """Castings that are delivered here, and that the ERP's balance does not yet show as shipped."""
        if not self.has_balance or self.status == self.Status.CANCELLED:
            return 0
        return min(self.erp_balance, max(0, self.delivered + max(0, self.unmatched_returns) - self.erp_delivered))

    @property
    def open_quantity(self) -> int:
        """Still to be delivered, as an ERP counts it: what is in progress is part of it."""
        return max(0, self.quantity - self.delivered)

    @property
    def to_plan(self) -> int:
        return 0 if self.status == self.Status.CANCELLED else self._not_started

    @property
    def cancelled(self) -> int:
        return self._not_started if self.status == self.Status.CANCELLED else 0

    @property
    def surplus(self) -> int:
        return max(0, self.delivered + self.in_progress - self.quantity)

    @property
    def _not_started(self) -> int:
        return max(0, self.quantity - self.delivered - self.in_progress)

    @property
    def state(self) -> str:
        """`status`, until every casting is in progress or delivered."""
        if self.status == self.Status.CANCELLED or self._not_started:
            return self.status
        return "in_progress" if self.open_quantity else "delivered"

    def take_balance(self, open_quantity: int) -> None:
        """Take in the ERP's count of what is still to be delivered.

        The ERP hears of a closed cycle late, so a balance that only catches up changes nothing. A count of
        deliveries that falls (a return, or a typing error put right) reopens as many castings, unless a return that
        is recorded here has done so.
        """
        counted = max(0, self.quantity - open_quantity)
        if open_quantity == 0:  # An order that is cut below what was shipped takes nothing back.
            counted = max(counted, self.erp_delivered)
        rise = counted - self.erp_delivered
        if rise < 0:
            self.delivered -= min(self.delivered, max(0, -rise - max(0, self.unmatched_returns)))
            self.unmatched_returns += rise
        elif self.unmatched_returns < 0:
            self.unmatched_returns = min(0, self.unmatched_returns + rise)
        self.delivered = max(self.delivered, counted - max(0, self.unmatched_returns))
        self.erp_delivered, self.has_balance = counted, True

    def take_return(self, castings: int) -> None:
        """Reopen the line for returned castings, unless the ERP's balance has. A negative number undoes that."""
        before, self.unmatched_returns = self.unmatched_returns, self.unmatched_returns + castings
        self.delivered -= max(0, self.unmatched_returns) - max(0, before)


def line_key(order: str, line: str) -> str:
    """How plans and people name a line. A slash in the line's own number is escaped, so no two keys are alike."""
    return f"{order}/{line.replace('%', '%25').replace('/', '%2F')}"


def metal_kg(poured_kg: float | None, net_kg: float | None, yield_pct: float) -> float:
    """The metal for one casting: its poured weight, or else its net weight over the alloy's yield."""
    return poured_kg if poured_kg is not None else (net_kg or 0.0) * 100 / yield_pct
