from django.db import models

from orders.models.plant import Plant


class Estimate(models.Model):
    """A typical figure that the guided set-up filled in. It is an estimate while the row has that value."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="+")
    table = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    field = models.CharField(max_length=60)
    value = models.FloatField()

    def __str__(self) -> str:
        return f"{self.table} {self.field}"
