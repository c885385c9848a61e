"""Stock and its costs, for the plants that make lots ahead of their orders."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.alloys import Alloy
from orders.models.book import Part
from orders.models.fields import amount, count
from orders.models.plant import PlantRecord, unique_in_plant


class PartCost(PlantRecord):
    part = models.ForeignKey(Part, models.CASCADE, related_name="+", verbose_name=_("part"))
    holding_cost = amount(
        _("stock cost"), null=True, help_text=_("Per casting and cycle. Empty: the plant's share of its cost.")
    )
    late_cost = amount(
        _("lateness cost"), null=True, help_text=_("Per casting and cycle. Empty: the plant's share of its price.")
    )
    firm = models.BooleanField(_("may not be late"), default=False)

    class Meta:
        ordering = ["part__code"]
        verbose_name = _("part cost")
        verbose_name_plural = _("part costs")
        constraints = [unique_in_plant("part")]

    def __str__(self) -> str:
        return str(self.part)


class OtherStock(PlantRecord):
    """A part's own `stock` is in its own alloy. This is its stock in another."""

    part = models.ForeignKey(Part, models.CASCADE, related_name="+", verbose_name=_("part"))
    alloy = models.ForeignKey(Alloy, models.RESTRICT, related_name="+", verbose_name=_("alloy"))
    stock = count(_("stock"), default=0)

    class Meta:
        ordering = ["part__code", "alloy_id"]
        verbose_name = _("stock in another alloy")
        verbose_name_plural = _("stock in other alloys")
        constraints = [unique_in_plant("part", "alloy")]

    def __str__(self) -> str:
        return f"{self.part} · {self.alloy}"

    def clean(self) -> None:
        super().clean()
        if self.part_id is not None and self.part.alloy_id == self.alloy_id:
            raise ValidationError({"alloy": _("This is the part's own alloy. Enter that stock under Parts.")})
