"""The heats of a release, for the kinds of plant that melt in heats."""

from django.db import models
from django.db.models import Q

from dss.models.releases import Commitment, Release
from orders.models import Alloy, Furnace

NUMBER_LENGTH = 40


class Heat(models.Model):
    """With no loads it is a wash heat."""

    release = models.ForeignKey(Release, models.CASCADE, related_name="heats")
    furnace = models.ForeignKey(Furnace, models.SET_NULL, null=True, blank=True, related_name="+")
    furnace_code = models.CharField(max_length=40)
    capacity_kg = models.FloatField()
    min_kg = models.FloatField(default=0, help_text="Its furnace's minimum charge.")
    reserve_kg = models.FloatField(default=0, help_text="Metal that fills no mould.")
    pigged_kg = models.FloatField(default=0, help_text="Metal that is melted only to reach the minimum charge.")
    partner = models.ForeignKey(
        Furnace, models.SET_NULL, null=True, blank=True, related_name="+", help_text="A joint heat's second furnace."
    )
    partner_code = models.CharField(max_length=40, blank=True)
    partner_turn = models.PositiveIntegerField(null=True, blank=True)
    partner_kg = models.FloatField(default=0, help_text="The part of `charge_kg` that the second furnace melts.")
    day = models.DateField(null=True, blank=True, help_text="Null in a release that has no timetable.")
    starts_at = models.DateTimeField(null=True, blank=True)
    turn = models.PositiveIntegerField(help_text="Its place in its furnace's melting order, from 1.")
    alloy = models.ForeignKey(
        Alloy,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Null for a wash heat that melts none of the plant's alloys.",
    )
    number = models.CharField(max_length=NUMBER_LENGTH, blank=True, help_text="The melting shop's heat number.")
    melted = models.BooleanField(null=True, blank=True, help_text="Null until the pour is recorded.")

    class Meta:
        ordering = ["release_id", "furnace_code", "turn"]
        constraints = [
            models.UniqueConstraint(fields=["release", "furnace_code", "turn"], name="heat_one_per_turn"),
            models.UniqueConstraint(fields=["release", "number"], condition=~Q(number=""), name="heat_number_once"),
        ]

    def __str__(self) -> str:
        own = f"{self.furnace_code}-{self.turn}"
        return f"{own} + {self.partner_code}-{self.partner_turn}" if self.partner_code else own

    @property
    def charge_kg(self) -> float:
        """What is melted, as planned."""
        return round(self.planned_kg + self.reserve_kg + self.pigged_kg, 4)

    @property
    def planned_kg(self) -> float:
        return round(sum(load.planned_kg for load in self.loads.all()), 4)

    @property
    def poured_kg(self) -> float | None:
        if self.melted is None:
            return None
        return round(sum((load.filled or 0) * load.mould_kg for load in self.loads.all()), 4)

    @property
    def moulds(self) -> int:
        return sum(load.moulds for load in self.loads.all())

    @property
    def fill(self) -> float:
        return self.planned_kg / (self.capacity_kg - self.reserve_kg)


class HeatLoad(models.Model):
    """The moulds of one order line in one heat."""

    heat = models.ForeignKey(Heat, models.CASCADE, related_name="loads")
    commitment = models.ForeignKey(Commitment, models.CASCADE, related_name="loads")
    mould_kg = models.FloatField()
    moulds = models.PositiveIntegerField()
    filled = models.PositiveIntegerField(null=True, blank=True, help_text="Null until the pour is recorded.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["heat", "commitment"], name="heatload_one_per_line")]

    def __str__(self) -> str:
        return f"{self.commitment} in {self.heat}"

    @property
    def planned_kg(self) -> float:
        return self.moulds * self.mould_kg

    @property
    def castings_planned(self) -> int:
        return self.moulds * self.commitment.facts["pieces_per_mould"]

    @property
    def castings_poured(self) -> int | None:
        return None if self.filled is None else self.filled * self.commitment.facts["pieces_per_mould"]
