from typing import Any

from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.fields import amount
from orders.models.plant import PlantRecord, unique_in_plant

# Dark enough to carry a white label.
PALETTE = [
    *("#2f6690", "#b4531a", "#3a7d44", "#8e4585", "#8a6d0b", "#0f7b84", "#b23a48", "#5b5fc7", "#6b705c", "#7f4f24"),
    *("#1d3557", "#c2255c", "#1b4332", "#5a189a", "#5c677d", "#006d5b", "#780000", "#0b69c7", "#5f7a00", "#6d597a"),
]


class Family(models.TextChoices):
    CARBON = "carbon", _("Carbon steel")
    LOW_ALLOY = "low_alloy", _("Low-alloy steel")
    MANGANESE = "manganese", _("Manganese steel")
    STAINLESS = "stainless", _("Stainless steel")
    NICKEL = "nickel", _("Nickel alloy")
    GREY_IRON = "grey_iron", _("Grey iron")
    DUCTILE_IRON = "ductile_iron", _("Ductile iron")
    WHITE_IRON = "white_iron", _("White iron")
    ALUMINIUM = "aluminium", _("Aluminium")
    COPPER = "copper", _("Copper alloy")
    ZINC = "zinc", _("Zinc alloy")


class Alloy(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    family = models.CharField(
        _("family"), max_length=20, choices=Family, blank=True, help_text=_("The set-up proposes wash rules from it.")
    )
    price_per_kg = amount(_("price per kg poured"), default=0, help_text=_("Stands in where a line has no price."))
    cost_per_kg = amount(_("cost per kg poured"), default=0, help_text=_("Stands in where a line has no cost."))
    yield_pct = amount(
        _("yield (%)"), least=1, most=100, default=55, help_text=_("Net weight as a share of poured weight.")
    )
    colour = models.CharField(
        _("colour"),
        max_length=7,
        blank=True,
        validators=[RegexValidator(r"\A#[0-9a-fA-F]{6}\Z", _("Write a colour as #2f6690."))],
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("alloy")
        verbose_name_plural = _("alloys")
        constraints = [unique_in_plant("code")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.colour = self.colour or self.spare_colour()
        super().save(*args, **kwargs)

    def spare_colour(self) -> str:
        taken = list(Alloy.objects.filter(plant_id=self.plant_id).values_list("colour", flat=True))
        return min(PALETTE, key=taken.count)


class AlloyPair(PlantRecord):
    """What it means for `after` to be the next heat after `before` in one furnace. Other pairs are simply allowed."""

    class Rule(models.TextChoices):
        FORBIDDEN = "forbidden", _("Forbidden")
        ECONOMIC = "economic", _("Economic")

    before = models.ForeignKey(Alloy, models.CASCADE, related_name="+", verbose_name=_("alloy before"))
    after = models.ForeignKey(Alloy, models.CASCADE, related_name="+", verbose_name=_("alloy after"))
    rule = models.CharField(_("rule"), max_length=10, choices=Rule)

    class Meta:
        ordering = ["before_id", "after_id"]
        verbose_name = _("alloy pair")
        verbose_name_plural = _("alloy pairs")
        constraints = [
            unique_in_plant("before", "after"),
            models.CheckConstraint(condition=models.Q(rule__in=["forbidden", "economic"]), name="alloypair_rule_known"),
        ]

    def __str__(self) -> str:
        return f"{self.before} → {self.after}"
