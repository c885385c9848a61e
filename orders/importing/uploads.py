"""Keeps an uploaded file while the user looks at its preview, and then imports or deletes it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from orders.errors import ConflictError, InvalidDataError
from orders.importing.outcome import ImportResult, Preview
from orders.importing.targets import Target
from orders.models import ColumnMemory, Upload
from orders.spreadsheets.core.cells import tidy
from orders.spreadsheets.core.faults import SheetError, SheetFault
from orders.spreadsheets.reading import Reading, read_table
from orders.spreadsheets.recognition.values import WORD

KEPT_FOR = timedelta(days=1)
KEPT_PER_USER = 5
READING_KEPT_SECONDS = 3600


@dataclass
class Review:
    """Everything that the preview page shows. Without a `preview`, the file cannot be imported as it stands."""

    reading: Reading
    faults: list[SheetFault]
    preview: Preview | None = None


def receive(target: Target, user: User, name: str, content: bytes) -> Upload:
    """Keep a file, with the choices made for the last one."""
    stale = Upload.objects.filter(user=user).order_by("-pk").values_list("pk", flat=True)[KEPT_PER_USER - 1 :]
    Upload.objects.filter(pk__in=list(stale)).delete()
    Upload.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    memory = ColumnMemory.objects.filter(plant=target.plant, table=target.slug).first() or ColumnMemory()
    return Upload.objects.create(
        plant=target.plant,
        table=target.slug,
        user=user,
        name=tidy(name)[:200],
        content=content,
        chosen=memory.chosen,
        answers=memory.answers,
    )


def revise(upload: Upload, chosen: Mapping[str, str], answers: Mapping[str, str]) -> None:
    """Take the user's choices. A meaning given to one column is taken from any that had it by an earlier choice."""
    earlier = {name: target for name, target in upload.chosen.items() if not target or target not in chosen.values()}
    upload.chosen, upload.answers = earlier | dict(chosen), upload.answers | dict(answers)
    _keep_choices(upload)


def forget_choices(upload: Upload) -> None:
    upload.chosen, upload.answers = {}, {}
    _keep_choices(upload)


def _keep_choices(upload: Upload) -> None:
    """Remembered at once, since the next upload is often this file again with its faults put right.

    Not remembered are the order of dates and the decimal mark, as the next file may come from elsewhere, and a choice
    for a column with no header, which only its position identifies.
    """
    Upload.objects.filter(pk=upload.pk).update(chosen=upload.chosen, answers=upload.answers)
    lasting = {
        "chosen": {name: meaning for name, meaning in upload.chosen.items() if not name.startswith("#")},
        "answers": {key: answer for key, answer in upload.answers.items() if key.startswith(WORD)},
    }
    ColumnMemory.objects.update_or_create(plant_id=upload.plant_id, table=upload.table, defaults=lasting)


def review(target: Target, upload: Upload) -> Review:
    """Raises SheetError if the file holds no table."""
    reading = _read(target, upload)
    if reading.is_valid:
        plain = Reading(targets=reading.targets, rows=reading.rows, row_numbers=reading.row_numbers)
        cache.set(_cache_key(upload), (_version(upload), plain), READING_KEPT_SECONDS)
    try:
        preview = target.preview(reading)
    except InvalidDataError as error:
        return Review(
            reading, sorted(reading.faults + _with_file_headers(error, reading), key=lambda fault: fault.row or 0)
        )
    return Review(reading, reading.faults, preview if reading.is_valid else None)


def confirm(target: Target, upload: Upload, fingerprint: str, *, cancel_missing: bool) -> ImportResult:
    """Import exactly what the preview with this fingerprint showed, or raise ConflictError."""
    changed = ConflictError(_("The file no longer reads as it did in the preview, so nothing was imported."))
    try:
        reading = _take_previewed(upload) or _read(target, upload)
        if not reading.is_valid:
            raise changed
        with transaction.atomic():
            result = target.apply(reading, upload.user, fingerprint, cancel_missing)
            Upload.objects.filter(pk=upload.pk).delete()
    except SheetError:
        raise changed from None
    except InvalidDataError as error:
        raise ConflictError(str(error.faults[0])) from None
    return result


def _read(target: Target, upload: Upload) -> Reading:
    return read_table(bytes(upload.content), target.specification, answers=upload.answers, chosen=upload.chosen)


def _take_previewed(upload: Upload) -> Reading | None:
    """What the preview read, if this process made it and the choices are still the same."""
    version, reading = cache.get(_cache_key(upload), (None, None))
    cache.delete(_cache_key(upload))
    return reading if version == _version(upload) else None


def _cache_key(upload: Upload) -> str:
    """One key for each user, so that previews left open cannot fill the memory."""
    return f"previewed:{upload.user_id}"


def _version(upload: Upload) -> tuple[object, ...]:
    return upload.pk, upload.created_at, upload.chosen, upload.answers


def _with_file_headers(error: InvalidDataError, reading: Reading) -> list[SheetFault]:
    """The importer's faults under the file's own headers, without those that only follow from a cell not read."""
    rows = dict(zip(reading.row_numbers, reading.rows, strict=True))
    reported = {(fault.row, fault.column) for fault in reading.faults}
    bad_rows = {fault.row for fault in reading.faults}
    faults = []
    for fault in error.faults:
        row, title = rows.get(fault.row or 0, {}), reading.title_of(fault.field or "")
        is_consequence = fault.field not in row and (fault.row in bad_rows or bool(reading.open_questions))
        if not is_consequence and (fault.row, title) not in reported:
            faults.append(SheetFault(fault.message, fault.row, title))
    return faults
