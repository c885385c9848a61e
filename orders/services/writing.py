"""Every change to a plant's data goes through `changing`, which locks the plant and records history."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, ProtectedError, RestrictedError
from django.utils.translation import gettext as _

from orders import clock
from orders.access import Ability, can
from orders.errors import InvalidDataError
from orders.models import OrderLine, OtherStock, Plant, PlantRecord
from orders.services import bulk, deleting, following, movements, promises

RecordT = TypeVar("RecordT", bound=PlantRecord)


@dataclass(frozen=True)
class Change:
    """Writes rows with their time stamp and their history."""

    plant: Plant
    user: User | None
    at: datetime
    follows: bool = True

    @property
    def alone(self) -> "Change":
        """The same change, from whose writes nothing follows. The ledger books its own movements with it."""
        return replace(self, follows=False)

    def save(self, record: Plant | PlantRecord) -> None:
        """Validate one row and store it."""
        if isinstance(record, Plant):
            self._guard_access(record)
        self._stamp(record)
        try:
            record.full_clean()
        except ValidationError as error:
            raise InvalidDataError.from_validation(error) from None
        sequel = self._prepare([record])
        record.save()
        sequel.finish()
        if isinstance(record, OrderLine):
            promises.follow_quotes(self.plant, [(None, record)], self)

    def delete(self, record: PlantRecord) -> None:
        deleting.require_deletable(record)
        self._stamp(record)
        try:
            record.delete()
        except (ProtectedError, RestrictedError) as error:
            raise deleting.still_used(record, list(error.args[1])) from None
        if self.follows and isinstance(record, OtherStock):
            movements.book(self, counts=[movements.StockCount((record.part_id, record.alloy_id), record.stock, 0)])

    def create_all(self, records: list[RecordT]) -> list[RecordT]:
        """Insert rows of one model that the caller has validated."""
        if records:
            sequel = self._prepare(records)
            bulk.insert_rows(self._stamped(records))
            bulk.copy_to_history(records, bulk.CREATED, self.at, self.user.pk if self.user else None)
            sequel.finish()
        return records

    def update_all(self, records: list[RecordT], fields: list[str]) -> None:
        """Store these fields of rows of one model that the caller has validated."""
        if records:
            sequel = self._prepare(records, fields)
            bulk.update_rows(self._stamped(records), [*fields, *sequel.fields, "updated_at"])
            bulk.copy_to_history(records, bulk.CHANGED, self.at, self.user.pk if self.user else None)
            sequel.finish()

    def _prepare(self, records: list[Any], fields: list[str] | None = None) -> following.Sequel:
        return following.prepare(self, records, fields) if self.follows else following.Sequel()

    def _guard_access(self, plant: Plant) -> None:
        allowed = Plant.objects.filter(pk=plant.pk, erp_records_actuals=True).exists()
        if plant.erp_records_actuals != allowed and self.user and not can(self.user, Ability.ADMINISTER):
            raise PermissionDenied(_("Only an administrator can change whether the ERP may record actuals."))

    def _stamp(self, record: Any) -> None:
        record.updated_at = record._history_date = self.at
        record._history_user = self.user

    def _stamped(self, records: list[RecordT]) -> list[RecordT]:
        for record in records:
            self._stamp(record)
        return records


@contextmanager
def changing(plant: Plant, user: User | None) -> Iterator[Change]:
    """One transaction that holds the plant's lock, so that its writers take turns on either database.

    Read what the change depends on inside the block; `plant` itself is read anew. Time stamps rise in the order of
    the commits, which is what lets a client poll for changes without missing one. Never solve in here.
    """
    with transaction.atomic():
        row = Plant.objects.filter(pk=plant.pk)
        row.update(revision=F("revision") + 1)
        plant.refresh_from_db()
        plant.updated_at = max(clock.now(), plant.updated_at + timedelta(microseconds=1))
        row.update(updated_at=plant.updated_at)
        yield Change(plant, user, plant.updated_at)


@contextmanager
def stamping(plant: Plant) -> Iterator[datetime]:
    """The plant's lock and a time stamp, for polled rows that are no part of its data. Its revision stays."""
    with transaction.atomic():
        last_change = Plant.objects.select_for_update(no_key=True).get(pk=plant.pk).updated_at
        yield max(clock.now(), last_change)


@contextmanager
def changing_if_needed(plant: Plant, user: User | None) -> Iterator[tuple[Change, list[Any]]]:
    """`changing`, and a list for what gets written. If that stays empty, even the plant's revision stays as it was."""
    written: list[Any] = []
    with changing(plant, user) as change:
        yield change, written
        if not written:
            transaction.set_rollback(True)
    if not written:
        plant.refresh_from_db()
