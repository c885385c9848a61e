"""A die-casting plant: machines, the tools that are mounted on them, and the crew that mounts them."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.book import Part
from orders.models.fields import amount, count
from orders.models.plant import PlantRecord, unique_in_plant

MOST_HOURS = 100_000


class CastingMachine(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    hours = amount(_("time per cycle (h)"), most=MOST_HOURS)
    mounted = models.ForeignKey(
        Part,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("mounted tool"),
        help_text=_("The part whose tool is on it when the next cycle starts. A release sets it."),
    )

    class Meta:
        ordering = ["code"]
        verbose_name = _("casting machine")
        verbose_name_plural = _("casting machines")
        constraints = [unique_in_plant("code")]


class Route(PlantRecord):
    part = models.ForeignKey(Part, models.CASCADE, related_name="+", verbose_name=_("part"))
    machine = models.ForeignKey(CastingMachine, models.CASCADE, related_name="+", verbose_name=_("machine"))
    shots_per_hour = amount(_("shots per hour"), least=0.001, most=100_000)
    setup_hours = amount(_("setup time (h)"), most=MOST_HOURS, default=0)
    setup_cost = amount(_("setup cost"), default=0)
    ramp_hours = amount(
        _("ramp-up time (h)"), most=MOST_HOURS, default=0, help_text=_("The slow running that follows a setup.")
    )
    ramp_shots = count(_("shots during ramp-up"), default=0)

    class Meta:
        ordering = ["part__code", "machine__code"]
        verbose_name = _("route")
        verbose_name_plural = _("routes")
        constraints = [unique_in_plant("part", "machine")]

    def __str__(self) -> str:
        return f"{self.part} · {self.machine}"


class ToolSet(PlantRecord):
    part = models.ForeignKey(Part, models.CASCADE, related_name="+", verbose_name=_("part"))
    tools = count(_("tools"), most=100, default=1, help_text=_("0 while its only tool is under repair."))

    class Meta:
        ordering = ["part__code"]
        verbose_name = _("tool count")
        verbose_name_plural = _("tool counts")
        constraints = [unique_in_plant("part")]

    def __str__(self) -> str:
        return str(self.part)


class SetupCrew(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    hours = amount(_("time per cycle (h)"), most=MOST_HOURS)

    class Meta:
        ordering = ["code"]
        verbose_name = _("setup crew")
        verbose_name_plural = _("setup crews")
        constraints = [unique_in_plant("code")]


class MachineHours(PlantRecord):
    cycle = count(_("cycle"), least=1, most=100_000)
    machine = models.ForeignKey(CastingMachine, models.CASCADE, related_name="+", verbose_name=_("machine"))
    hours = amount(_("time (h)"), most=MOST_HOURS, help_text=_("0 if it is down."))
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        ordering = ["cycle", "pk"]
        verbose_name = _("cycle's machine time")
        verbose_name_plural = _("machine time by cycle")
        constraints = [unique_in_plant("cycle", "machine")]

    def __str__(self) -> str:
        return f"{self.machine} ({self.cycle})"
