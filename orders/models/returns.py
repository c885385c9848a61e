"""Castings that customers have sent back."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.book import OrderLine
from orders.models.fields import count
from orders.models.plant import PlantRecord


class Return(PlantRecord):
    line = models.ForeignKey(OrderLine, models.RESTRICT, related_name="returns", verbose_name=_("order line"))
    castings = count(_("castings returned"), least=1)
    replace = models.BooleanField(
        _("replace them"), default=True, help_text=_("The line is open again for as many castings.")
    )
    to_stock = models.BooleanField(
        _("put them in stock"), default=False, help_text=_("They are good, and can serve an order.")
    )
    reason = models.CharField(_("reason"), max_length=300, blank=True)
    day = models.DateField(_("day"), editable=False)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("return")
        verbose_name_plural = _("returns")

    def __str__(self) -> str:
        return f"{self.line} ({self.castings})"
