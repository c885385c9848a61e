from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.fields import count
from orders.models.plant import PlantRecord, unique_in_plant


class Flask(PlantRecord):
    """A size of flask, which all the parts that are moulded in it share."""

    code = models.CharField(_("code"), max_length=40)
    moulds_per_cycle = count(
        _("moulds per cycle"), null=True, help_text=_("How many moulds the flasks of this size serve. Empty: no limit.")
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("flask size")
        verbose_name_plural = _("flask sizes")
        constraints = [unique_in_plant("code")]
