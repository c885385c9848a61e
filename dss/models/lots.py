"""The lots of a release, for the kinds of plant that make to stock and serve their order lines from it."""

from django.db import models
from django.db.models import F, Q

from dss.models.heats import NUMBER_LENGTH
from dss.models.releases import Release
from orders import formats
from orders.models import Alloy, Part


class Lot(models.Model):
    """One part's castings from one heat, or on one machine in one period. With no moulds it only mounts a tool."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="lots")
    day = models.DateField(help_text="The day by the end of which it is made.")
    shift = models.CharField(max_length=40, blank=True)
    place = models.CharField(max_length=40, help_text="The code of its furnace or machine.")
    turn = models.PositiveIntegerField(help_text="Its heat's place in the day, or its own on its machine, from 1.")
    part = models.ForeignKey(Part, models.RESTRICT, related_name="+")
    alloy = models.ForeignKey(Alloy, models.RESTRICT, related_name="+", help_text="The alloy that was ordered.")
    melted = models.CharField(max_length=40, help_text="The code of the alloy that it is poured in.")
    setup = models.BooleanField(help_text="True if a tool must be mounted, or the alloy changed, before it.")
    moulds = models.PositiveBigIntegerField(help_text="In die casting, shots.")
    planned = models.PositiveBigIntegerField(help_text="Castings to pour, the scrap allowance included.")
    expected = models.PositiveBigIntegerField(help_text="The good castings that the plan counts on.")
    unit_cost = models.FloatField(null=True, blank=True, help_text="Of one casting, by its order lines at release.")
    number = models.CharField(max_length=NUMBER_LENGTH, blank=True, help_text="The melting shop's heat number.")
    poured = models.PositiveBigIntegerField(null=True, blank=True, help_text="Null until it is recorded.")
    good = models.PositiveBigIntegerField(null=True, blank=True, help_text="Null until it is recorded.")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(poured=None, good=None)
                | Q(poured__isnull=False, good__isnull=False, good__lte=F("poured")),
                name="lot_yields_what_was_poured",
            )
        ]

    def __str__(self) -> str:
        return " ".join(filter(None, (formats.day(self.day), self.shift, f"{self.place}-{self.turn}", self.part.code)))

    @property
    def yields(self) -> int:
        """Good castings, as recorded or else as expected."""
        return self.expected if self.good is None else self.good
