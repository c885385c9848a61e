"""What the spreadsheet pages keep between requests. It is in the database so that any web server can carry on."""

from django.conf import settings
from django.db import models

from orders.models.plant import Plant


class Upload(models.Model):
    """A file that waits in its preview."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    table = models.CharField(max_length=60)
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    chosen = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)
    # By row number, what the user typed or left out; and by column, the texts whose rows are always left out.
    corrections = models.JSONField(default=dict)
    left_out_texts = models.JSONField(default=dict)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name


class ColumnMemory(models.Model):
    """What a plant's people said about a table's files, for the next upload."""

    plant = models.ForeignKey(Plant, models.CASCADE, related_name="+")
    table = models.CharField(max_length=60)
    chosen = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)
    corrections = models.JSONField(default=list)
    left_out_texts = models.JSONField(default=dict)
    # The last file that was imported, and its rows that the user left out.
    imported_name = models.CharField(max_length=200, blank=True)
    imported_at = models.DateTimeField(null=True, blank=True)
    left_out = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plant", "table"], name="columnmemory_one_per_table")]

    def __str__(self) -> str:
        return self.table
