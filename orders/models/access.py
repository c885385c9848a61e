from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from orders.models.plant import Plant


class Role(models.TextChoices):
    PLANNER = "planner", _("Planner")
    MANAGER = "manager", _("Manager")
    ERP = "erp", _("ERP")
    ADMINISTRATOR = "administrator", _("Administrator")


class Access(models.Model):
    """A user's role, and the plants that they see."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="access")
    role = models.CharField(_("role"), max_length=20, choices=Role)
    all_plants = models.BooleanField(_("sees every plant"), default=True)
    plants = models.ManyToManyField(Plant, blank=True, verbose_name=_("plants"))

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(role__in=Role.values), name="access_role_known")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"
