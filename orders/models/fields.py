"""Numbers whose limits are stated once, and held by both the forms and the database."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.signals import class_prepared
from django.dispatch import receiver
from django.utils.translation import gettext as _

LARGEST = 10**9
SMALLEST_WEIGHT = 0.0001


def amount(label: Any, *, least: float = 0, most: float = LARGEST, **options: Any) -> Any:
    """Money, weight or time."""
    return _limited(models.FloatField, label, least, most, options)


def count(label: Any, *, least: int = 0, most: int = LARGEST, **options: Any) -> Any:
    return _limited(models.IntegerField, label, least, most, options)


def _limited(kind: Any, label: Any, least: float, most: float, options: dict[str, Any]) -> Any:
    blank = options.get("null", False)
    field = kind(label, validators=[MinValueValidator(least), MaxValueValidator(most)], blank=blank, **options)
    field.limits = (least, most)
    return field


@receiver(class_prepared)
def _constrain(sender: type[models.Model], **_signal: Any) -> None:
    """Give a model a check constraint for each limited field. History tables hold only what has passed them."""
    if hasattr(sender, "history_object"):
        return
    checks = [
        _check(sender, field.name, *field.limits) for field in sender._meta.local_fields if hasattr(field, "limits")
    ]
    if checks:
        sender._meta.constraints = [*sender._meta.constraints, *checks]
        sender._meta.original_attrs["constraints"] = sender._meta.constraints


def _check(model: type[models.Model], name: str, least: float, most: float) -> models.CheckConstraint:
    condition = models.Q(**{f"{name}__range": (least, most)}) | models.Q(**{f"{name}__isnull": True})
    return models.CheckConstraint(condition=condition, name=f"{model._meta.db_table}_{name}_range")


def validate_minutes(minutes: Any) -> None:
    if not isinstance(minutes, dict):
        raise ValidationError(_("Give the minutes of each operation by its code."))
    for operation, value in minutes.items():
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number and 0 <= value <= LARGEST and math.isfinite(value)):
            raise ValidationError(
                _("The minutes of %(operation)s must be a number, 0 or more.") % {"operation": operation}
            )
