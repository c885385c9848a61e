"""An automated foundry: one furnace that melts one alloy a shift, and the moulding machines that it feeds."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.alloys import Alloy
from orders.models.book import Part
from orders.models.fields import amount
from orders.models.plant import PlantRecord, unique_in_plant


class MeltShop(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    melt_kg_per_hour = amount(_("melt rate (kg/h)"), least=1)
    last_alloy = models.ForeignKey(
        Alloy,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("last alloy"),
        help_text=_("What it melts last before the next cycle. A release sets it."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("melt shop")
        verbose_name_plural = _("melt shop")
        constraints = [
            unique_in_plant("code"),
            models.UniqueConstraint(
                fields=["plant"],
                name="meltshop_one_per_plant",
                violation_error_message=_("This plant has one furnace. Change that one instead."),
            ),
        ]


class AlloySetup(PlantRecord):
    alloy = models.ForeignKey(Alloy, models.CASCADE, related_name="+", verbose_name=_("alloy"))
    setup_cost = amount(_("setup cost"), default=0, help_text=_("Paid each time the furnace changes to this alloy."))
    stands_in_for = models.ManyToManyField(
        Alloy,
        blank=True,
        related_name="+",
        verbose_name=_("stands in for"),
        help_text=_("Castings ordered in these alloys may be poured in this one."),
    )

    class Meta:
        ordering = ["alloy_id"]
        verbose_name = _("alloy setup")
        verbose_name_plural = _("alloy setups")
        constraints = [unique_in_plant("alloy")]

    def __str__(self) -> str:
        return str(self.alloy)


class MouldingMachine(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    moulds_per_hour = amount(
        _("moulds per hour"), most=100_000, help_text=_("For parts with no moulding rate of their own; 0 to take none.")
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("moulding machine")
        verbose_name_plural = _("moulding machines")
        constraints = [unique_in_plant("code")]


class MouldingRate(PlantRecord):
    part = models.ForeignKey(Part, models.CASCADE, related_name="+", verbose_name=_("part"))
    machine = models.ForeignKey(MouldingMachine, models.CASCADE, related_name="+", verbose_name=_("machine"))
    moulds_per_hour = amount(_("moulds per hour"), most=100_000)

    class Meta:
        ordering = ["part__code", "machine__code"]
        verbose_name = _("moulding rate")
        verbose_name_plural = _("moulding rates")
        constraints = [unique_in_plant("part", "machine")]

    def __str__(self) -> str:
        return f"{self.part} · {self.machine}"
