from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.alloys import Alloy
from orders.models.fields import SMALLEST_WEIGHT, amount, count
from orders.models.plant import Plant, PlantRecord, unique_in_plant

MOST_HEATS = 1000


class Reactor(PlantRecord):
    """A power supply. Its furnaces never melt at the same time."""

    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    max_heats = count(_("heats per cycle"), most=MOST_HEATS, help_text=_("Shared by its furnaces."))
    heats_per_day = count(
        _("heats per day"),
        most=MOST_HEATS,
        null=True,
        help_text=_("With the working days of a cycle's pouring period, it lowers the heats per cycle."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("reactor")
        verbose_name_plural = _("reactors")
        constraints = [unique_in_plant("code")]


class Furnace(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    reactor = models.ForeignKey(Reactor, models.RESTRICT, null=True, blank=True, verbose_name=_("reactor"))
    capacity_kg = amount(_("capacity (kg)"), least=SMALLEST_WEIGHT)
    min_kg = amount(
        _("minimum charge (kg)"), null=True, help_text=_("The least that a heat melts. What no mould takes is pigged.")
    )
    reserve_kg = amount(
        _("reserve (kg)"), null=True, help_text=_("Metal in each heat that fills no mould: the heel and test bars.")
    )
    heat_minutes = amount(_("heat time (min)"), least=1, most=100_000, default=60)
    heat_cost = amount(_("cost per heat"), default=0)
    economy = amount(
        _("economy"), default=0, help_text=_("Saved when a heat follows the one before as an economic pair.")
    )
    max_heats = count(
        _("most heats per cycle"), most=MOST_HEATS, null=True, help_text=_("Empty: as many as its reactor.")
    )
    last_alloy = models.ForeignKey(
        Alloy,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("last alloy"),
        help_text=_("What it melts last before the next cycle. A release sets it."),
    )
    alloys = models.ManyToManyField(
        Alloy, blank=True, related_name="+", verbose_name=_("alloys"), help_text=_("None chosen: it melts them all.")
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("furnace")
        verbose_name_plural = _("furnaces")
        constraints = [unique_in_plant("code")]

    @property
    def usable_kg(self) -> float:
        """What a heat has for moulds."""
        return round(max(0.0, self.capacity_kg - (self.reserve_kg or 0.0)), 4)

    def clean(self) -> None:
        super().clean()
        if self.reactor_id is None and self.plant.kind == Plant.Kind.CYCLE:
            raise ValidationError({"reactor": _("Choose the reactor that powers this furnace.")})
        if not isinstance(self.capacity_kg, int | float) or self.capacity_kg <= 0:
            return  # The capacity's own check reports it.
        if isinstance(self.reserve_kg, int | float) and self.reserve_kg >= self.capacity_kg:
            raise ValidationError({"reserve_kg": _("The reserve must be less than the capacity.")})
        if isinstance(self.min_kg, int | float) and self.min_kg > self.capacity_kg:
            raise ValidationError({"min_kg": _("The minimum charge cannot be more than the capacity.")})
