"""What keeps a movement of stock from counting twice. `dss.releases.stock` owns the changes to these rows."""

from django.db import models

from orders.models import Alloy, Part


class StockOffset(models.Model):
    """What one side has reported of a part's stock, and the other has not."""

    part = models.ForeignKey(Part, models.CASCADE, related_name="+")
    alloy = models.ForeignKey(Alloy, models.CASCADE, related_name="+")
    castings = models.BigIntegerField(help_text="By how many the stock figure is ahead of the booked movements.")
    gone = models.PositiveBigIntegerField(default=0, help_text="Missing at a count, and not reported as shipped.")
    at = models.DateTimeField(help_text="When a count last found some gone.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["part", "alloy"], name="stockoffset_one_per_stock")]

    def __str__(self) -> str:
        return f"{self.part} · {self.alloy}"
