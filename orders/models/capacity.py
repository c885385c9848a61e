from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from orders.models.fields import amount, count
from orders.models.melting import MOST_HEATS, Furnace, Reactor
from orders.models.plant import PlantRecord, unique_in_plant


class Stage(PlantRecord):
    """One period in the life of a cycle."""

    class Work(models.TextChoices):
        ORDERS = "orders", _("Accumulating orders")
        MOULDING = "moulding", _("Moulding")
        POURING = "pouring", _("Pouring")
        FINISHING = "finishing", _("Finishing")

    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    position = count(_("position"), least=1, most=50, help_text=_("A cycle passes through its stages in this order."))
    work = models.CharField(_("work"), max_length=10, choices=Work, default=Work.FINISHING)

    class Meta:
        ordering = ["position"]
        verbose_name = _("stage")
        verbose_name_plural = _("stages")
        constraints = [unique_in_plant("code"), unique_in_plant("position")]


class Operation(PlantRecord):
    code = models.CharField(_("code"), max_length=40)
    name = models.CharField(_("name"), max_length=100, blank=True)
    stage = models.ForeignKey(Stage, models.RESTRICT, verbose_name=_("stage"))
    capacity_min = amount(_("capacity per cycle (min)"))
    exchange_min = amount(
        _("exchangeable (min)"),
        default=0,
        help_text=_("What it can borrow from the stage's other exchanging operations."),
    )
    minutes_per_mould = amount(
        _("estimate per mould (min)"),
        most=100_000,
        default=0,
        help_text=_("Used where a line has no minutes of its own."),
    )
    minutes_per_kg = amount(_("estimate per kg (min)"), most=1000, default=0)

    class Meta:
        ordering = ["stage__position", "code"]
        verbose_name = _("operation")
        verbose_name_plural = _("operations")
        constraints = [unique_in_plant("code")]


class CapacityOverride(PlantRecord):
    """One cycle's capacity of one reactor, furnace or operation, where it differs from the plant's default."""

    cycle = count(_("cycle"), least=1, most=100_000)
    reactor = models.ForeignKey(Reactor, models.CASCADE, null=True, blank=True, verbose_name=_("reactor"))
    furnace = models.ForeignKey(Furnace, models.CASCADE, null=True, blank=True, verbose_name=_("furnace"))
    operation = models.ForeignKey(Operation, models.CASCADE, null=True, blank=True, verbose_name=_("operation"))
    max_heats = count(_("heats"), most=MOST_HEATS, null=True, help_text=_("For a reactor or furnace; 0 if it is down."))
    capacity_min = amount(_("capacity (min)"), null=True, help_text=_("For an operation."))
    note = models.CharField(_("note"), max_length=200, blank=True)

    class Meta:
        ordering = ["cycle", "pk"]
        verbose_name = _("cycle capacity")
        verbose_name_plural = _("cycle capacities")
        constraints = [
            unique_in_plant("cycle", "reactor"),
            unique_in_plant("cycle", "furnace"),
            unique_in_plant("cycle", "operation"),
            models.CheckConstraint(
                condition=(
                    Q(operation=None, capacity_min=None, max_heats__isnull=False)
                    & (Q(reactor=None, furnace__isnull=False) | Q(furnace=None, reactor__isnull=False))
                )
                | Q(reactor=None, furnace=None, max_heats=None, operation__isnull=False, capacity_min__isnull=False),
                name="capacityoverride_one_target",
                violation_error_message=_(
                    "Choose a reactor or a furnace with its heats, or an operation with its minutes."
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.reactor or self.furnace or self.operation} ({self.cycle})"
