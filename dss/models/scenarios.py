from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders import clock
from orders.models import Plant


class Scenario(models.Model):
    """A named set of `dss.core.choices.Choices`, tried against the plant's data without touching it.

    `dss.workbench.editing` owns its changes. It shows only the answer to `run`, its newest request, so an older
    answer has nowhere to land.
    """

    plant = models.ForeignKey(Plant, models.CASCADE)
    name = models.CharField(_("name"), max_length=100)
    choices = models.JSONField(default=dict)
    cycle = models.IntegerField(default=0, help_text="The cycle that its pins, locks and capacities were made for.")
    run = models.ForeignKey("dss.Run", models.SET_NULL, null=True, blank=True, related_name="+")
    previous = models.ForeignKey(
        "dss.Run", models.SET_NULL, null=True, blank=True, related_name="+", help_text="The plan before `run`."
    )
    undo = models.JSONField(default=list, help_text="Earlier states, each with its `choices` and `run`.")
    redo = models.JSONField(default=list)
    version = models.PositiveIntegerField(default=1)
    updated_at = models.DateTimeField(default=clock.now)
    updated_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["plant", "name"], name="scenario_unique_name")]

    def __str__(self) -> str:
        return self.name


class Question(models.Model):
    """Something asked about one plan, with the run that answers it, so that it is worked out only once."""

    about = models.ForeignKey("dss.Run", models.CASCADE, related_name="+")
    run = models.OneToOneField("dss.Run", models.CASCADE, related_name="question")
    line = models.TextField(blank=True, help_text="The key of the order line, if the question is about one.")

    def __str__(self) -> str:
        return f"question about run {self.about_id}"
