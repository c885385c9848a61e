"""Working time: the shifts of a usual week, and the days that differ."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from orders import formats
from orders.models.fields import amount, count
from orders.models.plant import PlantRecord, unique_in_plant, validate_date


class Weekday(models.TextChoices):
    MONDAY = "monday", _("Monday")
    TUESDAY = "tuesday", _("Tuesday")
    WEDNESDAY = "wednesday", _("Wednesday")
    THURSDAY = "thursday", _("Thursday")
    FRIDAY = "friday", _("Friday")
    SATURDAY = "saturday", _("Saturday")
    SUNDAY = "sunday", _("Sunday")


class Shift(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    position = count(_("position"), least=1, most=24, default=1, help_text=_("A day's shifts follow in this order."))
    hours = amount(_("melting time (h)"), most=24, default=8)
    starts_at = models.TimeField(
        _("starts at"), null=True, blank=True, help_text=_("Empty: when the shift before ends, or at 07:00.")
    )
    first_weekday = models.CharField(_("from"), max_length=10, choices=Weekday, default=Weekday.MONDAY)
    last_weekday = models.CharField(_("through"), max_length=10, choices=Weekday, default=Weekday.FRIDAY)

    class Meta:
        ordering = ["position", "code"]
        verbose_name = _("shift")
        verbose_name_plural = _("shifts")
        constraints = [unique_in_plant("code")]

    def works_on(self, weekday: int) -> bool:
        """Monday is 0. A shift's days may run through the weekend, as from Sunday through Thursday."""
        first, last = Weekday.values.index(self.first_weekday), Weekday.values.index(self.last_weekday)
        return (weekday - first) % 7 <= (last - first) % 7


class SpecialDay(PlantRecord):
    day = models.DateField(_("day"), validators=[validate_date])
    shift = models.ForeignKey(
        Shift, models.CASCADE, null=True, blank=True, verbose_name=_("shift"), help_text=_("Empty: every shift.")
    )
    hours = amount(_("melting time (h)"), most=24, default=0, help_text=_("0 if it does not work."))
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        ordering = ["day", "pk"]
        verbose_name = _("special day")
        verbose_name_plural = _("special days")
        constraints = [
            unique_in_plant("day", "shift"),
            models.UniqueConstraint(
                fields=["plant", "day"],
                condition=Q(shift=None),
                name="specialday_once_for_every_shift",
                violation_error_message=_("This plant already has such a row. Change that one instead."),
            ),
        ]

    def __str__(self) -> str:
        return f"{formats.day(self.day)} {self.shift or ''}".strip()
