from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.alloys import Alloy
from orders.models.plant import PlantRecord, unique_in_plant


class AlloyAlias(PlantRecord):
    """Another name for an alloy, such as "A216 WCB" for WCB. An alloy's own code comes before any alias."""

    NAMED_BY = "name"

    name = models.CharField(_("name"), max_length=200)
    alloy = models.ForeignKey(Alloy, models.CASCADE, related_name="+", verbose_name=_("alloy"))

    class Meta:
        ordering = ["name"]
        verbose_name = _("alloy alias")
        verbose_name_plural = _("alloy aliases")
        constraints = [unique_in_plant("name")]

    def clean(self) -> None:
        super().clean()
        if Alloy.objects.filter(plant_id=self.plant_id, code=self.name).exists():
            raise ValidationError({"name": _("An alloy has this code, so it cannot name another.")})
