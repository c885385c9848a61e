from django.conf import settings
from django.db import models
from django.utils import timezone


class SavedReply(models.Model):
    """The answer to a POST that carried an `Idempotency-Key`, to be given again if the request is repeated."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveIntegerField(default=0)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="savedreply_unique_key")]

    def __str__(self) -> str:
        return self.key
