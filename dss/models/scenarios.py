from django.db import models
from django.utils.translation import gettext_lazy as _

from orders import clock
from orders.models import Plant


class Scenario(models.Model):
    """A named set of `dss.choices.Choices`, tried against the plant's data without touching it."""

    plant = models.ForeignKey(Plant, models.CASCADE)
    name = models.CharField(_("name"), max_length=100)
    choices = models.JSONField(default=dict)
    version = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(default=clock.now)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="scenario_unique_name")]

    def __str__(self) -> str:
        return self.name
