"""A plant, and the base of every row that belongs to one."""

import zoneinfo
from datetime import date, timedelta
from functools import cache
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from orders import clock
from orders.models.fields import amount, count


@cache
def time_zones() -> list[str]:
    return sorted(zoneinfo.available_timezones())


def validate_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError(_("Use the name of a time zone, such as America/Sao_Paulo."))


def validate_date(day: date) -> None:
    if not 1970 <= day.year <= 2200:
        raise ValidationError(_("The year must lie between 1970 and 2200."))


def last_monday() -> date:
    today = clock.now().date()
    return today - timedelta(days=today.weekday())


class Plant(models.Model):
    class Kind(models.TextChoices):
        CYCLE = "cycle", _("Jobbing foundry, planned by cycle")
        DAILY = "daily", _("Small foundry, planned by day")
        SHIFT = "shift", _("Automated foundry, planned by shift")
        DIECAST = "diecast", _("Die casting, planned by week")

    class Objective(models.TextChoices):
        DATES = "dates", _("Orders on time, at the least cost")
        MARGIN = "margin", _("The most value in the next cycle")

    class WeightUnit(models.TextChoices):
        KG = "kg", _("Kilograms")
        LB = "lb", _("Pounds")

    code = models.SlugField(_("code"), max_length=30, unique=True, help_text=_("Used in addresses and by the API."))
    name = models.CharField(_("name"), max_length=100)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.CYCLE)
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default="BRL",
        validators=[RegexValidator(r"\A[A-Z]{3}\Z", _("Use a three-letter code, such as BRL, USD or EUR."))],
    )
    weight_unit = models.CharField(
        _("show weights in"),
        max_length=2,
        choices=WeightUnit,
        default=WeightUnit.KG,
        help_text=_("The API and problem files always use kilograms."),
    )
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC", validators=[validate_time_zone])
    calendar_start = models.DateField(
        _("calendar start"), default=last_monday, validators=[validate_date], help_text=_("The first day of cycle 1.")
    )
    period_days = count(
        _("period (days)"), least=1, most=92, default=7, help_text=_("The time from one cycle's start to the next's.")
    )
    horizon_days = count(
        _("plan ahead (days)"),
        least=1,
        most=182,
        null=True,
        help_text=_("Only a plan's first cycle is released. Empty: 14 days, or 42 in die casting."),
    )
    objective = models.CharField(
        _("objective"),
        max_length=10,
        choices=Objective,
        default=Objective.DATES,
        help_text=_("Choose the most value only if the plant can turn work down."),
    )
    early_days = count(
        _("make early at most (days)"),
        most=3650,
        default=56,
        help_text=_("No line is planned to be finished longer than this before its due date, unless it is pinned in."),
    )
    holding_pct = amount(
        _("stock cost (%)"), most=1000, default=1, help_text=_("What one cycle in stock costs, as a share of the cost.")
    )
    late_penalty_pct = amount(
        _("lateness penalty (%)"),
        most=1000,
        default=10,
        help_text=_("What one cycle late costs, as a share of the price."),
    )
    late_line_cost = amount(
        _("cost of a late line"),
        null=True,
        help_text=_("For a line of any size, times the square of its delay in cycles. Empty: three dearest heats."),
    )
    waiting_cost = amount(
        _("waiting cost"),
        default=25,
        help_text=_("What a line of any size gains for each cycle that it is passed over."),
    )
    quote_margin_pct = amount(
        _("quoting margin (%)"), most=90, default=10, help_text=_("The share of capacity that quotes leave free.")
    )
    quote_risk_pct = amount(
        _("scrap risk in quotes (%)"),
        most=100,
        default=5,
        help_text=_("A line more likely than this to come up short is quoted with time to remake it. 100: never."),
    )
    scrap_pct = amount(
        _("usual scrap (%)"), most=99, default=0, help_text=_("A new part takes this, unless its order book gives one.")
    )
    quote_valid_days = count(_("quotes hold for (days)"), least=1, most=365, default=14)
    erp_records_actuals = models.BooleanField(
        _("the ERP may record actuals"),
        default=False,
        help_text=_("Lets the ERP role record pours and scrap, and close cycles."),
    )
    # Set for the plants of the first release, which keep their delivery dates until they have a shift.
    delivers_any_day = models.BooleanField(default=False, editable=False)
    revision = models.BigIntegerField(default=0, editable=False)
    updated_at = models.DateTimeField(default=clock.now, editable=False)

    history = HistoricalRecords(excluded_fields=["revision", "delivers_any_day"])

    class Meta:
        ordering = ["name", "code"]
        verbose_name = _("plant")
        verbose_name_plural = _("plants")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(kind__in=["cycle", "daily", "shift", "diecast"]), name="plant_kind_known"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def today(self) -> date:
        return clock.now().astimezone(zoneinfo.ZoneInfo(self.time_zone)).date()


class PlantRecord(models.Model):
    """A row of a plant's data. Write it through `orders.services.writing.changing`."""

    # The field by which people, spreadsheets and the API refer to a row.
    NAMED_BY: ClassVar[str] = "code"
    objects: ClassVar[models.Manager[Any]]

    plant = models.ForeignKey(Plant, models.CASCADE, editable=False)
    updated_at = models.DateTimeField(default=clock.now, editable=False)

    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return getattr(self, self.NAMED_BY)

    def clean(self) -> None:
        for field in self._meta.concrete_fields:
            if field.is_relation and getattr(self, field.attname) is not None:
                other = getattr(self, field.name)
                if isinstance(other, PlantRecord) and other.plant_id != self.plant_id:
                    raise ValidationError({field.name: _("This belongs to another plant.")})


def unique_in_plant(*fields: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(
        fields=["plant", *fields],
        name=f"%(class)s_unique_{'_'.join(fields)}",
        violation_error_message=_("This plant already has such a row. Change that one instead."),
    )
