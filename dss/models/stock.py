"""What keeps a movement of stock from counting twice. `dss.releases.stock` owns the changes to these rows."""

from django.db import models

from orders.models import Alloy, Part


class StockOffset(models.Model):
    """How far a part's stock figure is ahead of the movements that have been booked.

    A positive offset is castings of cycles in the shop that have been counted or shipped already. A negative one is
    castings that a count found gone, and that no balance has yet reported as shipped.
    """

    part = models.ForeignKey(Part, models.CASCADE, related_name="+")
    alloy = models.ForeignKey(Alloy, models.CASCADE, related_name="+")
    castings = models.BigIntegerField()
    at = models.DateTimeField(help_text="When it last changed.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "alloy"], name="stockoffset_one_per_stock")]

    def __str__(self) -> str:
        return f"{self.part} · {self.alloy}: {self.castings:+d}"
