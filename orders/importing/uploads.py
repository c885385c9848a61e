"""Keeps an uploaded file while the user looks at its preview, and then imports or deletes it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.cache import cache
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from orders.errors import ConflictError, InvalidDataError
from orders.importing import causes, corrections
from orders.importing.outcome import ImportResult, Preview
from orders.importing.targets import Target, known_to
from orders.models import ColumnMemory, Upload
from orders.spreadsheets.core.cells import tidy
from orders.spreadsheets.core.faults import SheetError, SheetFault
from orders.spreadsheets.reading import SHEET, Reading, read_table
from orders.spreadsheets.recognition.values import WORD

KEPT_FOR = timedelta(days=1)
KEPT_PER_USER = 5
READING_KEPT_SECONDS = 3600
MOST_LEFT_OUT_KEPT = 2_000
# Putting one fault of a row right may bring another to light.
RECALL_ROUNDS = 3
_CHOICES = ("chosen", "answers", "corrections", "left_out_texts")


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
    memory = memory_of(target)
    return Upload.objects.create(
        plant=target.plant,
        table=target.slug,
        user=user,
        name=tidy(name)[:200],
        content=content,
        chosen=memory.chosen,
        answers=memory.answers,
        left_out_texts=memory.left_out_texts,
    )


def memory_of(target: Target) -> ColumnMemory:
    return ColumnMemory.objects.filter(plant=target.plant, table=target.slug).first() or ColumnMemory()


def revise(
    upload: Upload, chosen: Mapping[str, str], answers: Mapping[str, str], lasting: Collection[str] = ()
) -> None:
    """Take the user's choices. A meaning given to one column is taken from any that had it by an earlier choice.

    They are remembered at once, since the next upload is often this file again with its faults put right. Of the
    answers, that goes for the `lasting` ones, and not for the order of dates or the decimal mark, as the next file may
    come from elsewhere. Nor does it go for a column with no header, which only its position identifies.
    """
    earlier = {name: target for name, target in upload.chosen.items() if not target or target not in chosen.values()}
    upload.chosen, upload.answers = earlier | dict(chosen), upload.answers | dict(answers)
    if SHEET in answers:  # whose rows are numbered afresh
        upload.corrections = {}
    _keep(upload)
    kept = {*lasting, *(_memory(upload).values_list("answers", flat=True).first() or ())}
    _remember(
        upload,
        chosen={name: meaning for name, meaning in upload.chosen.items() if not name.startswith("#")},
        answers={key: answer for key, answer in upload.answers.items() if key in kept or key.startswith(WORD)},
    )


def correct(target: Target, upload: Upload, edits: corrections.Edits, seen: Review) -> None:
    """Take what the user typed or left out. It is remembered once the file is imported. Raises InvalidDataError."""
    corrections.edit(target, upload, edits, seen.reading, seen.faults)
    _keep(upload)


def forget_choices(upload: Upload) -> None:
    upload.chosen, upload.answers, upload.corrections, upload.left_out_texts = {}, {}, {}, {}
    _keep(upload)
    _remember(upload, chosen={}, answers={}, corrections=[], left_out_texts={})


def _keep(upload: Upload) -> None:
    Upload.objects.filter(pk=upload.pk).update(**{name: getattr(upload, name) for name in _CHOICES})


def _memory(upload: Upload) -> QuerySet[ColumnMemory]:
    return ColumnMemory.objects.filter(plant_id=upload.plant_id, table=upload.table)


def _remember(upload: Upload, **fields: object) -> None:
    ColumnMemory.objects.update_or_create(plant_id=upload.plant_id, table=upload.table, defaults=fields)


def review(target: Target, upload: Upload) -> Review:
    """Raises SheetError if the file holds no table."""
    found, earlier = _review(target, upload), memory_of(target).corrections
    for _round in range(RECALL_ROUNDS):
        if not corrections.recall(target, upload, earlier, found.reading, found.faults):
            break
        _keep(upload)
        found = _review(target, upload)
    return found


def _review(target: Target, upload: Upload) -> Review:
    reading = _read(target, upload)
    if reading.is_valid:
        plain = Reading(
            targets=reading.targets, rows=reading.rows, row_numbers=reading.row_numbers, left_out=reading.left_out
        )
        cache.set(_cache_key(upload), (_version(upload), plain), READING_KEPT_SECONDS)
    try:
        preview = target.preview(reading)
    except InvalidDataError as error:
        return Review(reading, causes.joined(target, reading, error.faults))
    return Review(reading, reading.faults, preview if reading.is_valid else None)


def confirm(target: Target, upload: Upload, fingerprint: str, *, cancel_missing: bool) -> ImportResult:
    """Import exactly what the preview with this fingerprint showed, or raise ConflictError."""
    changed = ConflictError(_("The file no longer reads as it did in the preview, so nothing was imported."))
    try:
        reading = _take_previewed(upload) or _read(target, upload)
        if not reading.is_valid:
            raise changed
        left_out = [[row.row, corrections.named(target, row).text] for row in reading.left_out if row.by_user]
        with transaction.atomic():
            result = target.apply(reading, upload.user, fingerprint, cancel_missing)
            _remember(
                upload,
                corrections=corrections.to_remember(memory_of(target).corrections, upload),
                left_out_texts=upload.left_out_texts,
                left_out=left_out[:MOST_LEFT_OUT_KEPT],
                imported_name=upload.name,
                imported_at=timezone.now(),
            )
            Upload.objects.filter(pk=upload.pk).delete()
    except SheetError:
        raise changed from None
    except InvalidDataError as error:
        raise ConflictError(str(error.faults[0])) from None
    return replace(result, left_out=len(left_out))


def _read(target: Target, upload: Upload) -> Reading:
    return read_table(
        bytes(upload.content),
        target.specification,
        answers=upload.answers,
        chosen=upload.chosen,
        known=known_to(target),
        corrections=corrections.of_upload(upload),
    )


def _take_previewed(upload: Upload) -> Reading | None:
    """What the preview read, if this process made it and the choices are still the same."""
    version, reading = cache.get(_cache_key(upload), (None, None))
    cache.delete(_cache_key(upload))
    return reading if version == _version(upload) else None


def _cache_key(upload: Upload) -> str:
    """One key for each user, so that previews left open cannot fill the memory."""
    return f"previewed:{upload.user_id}"


def _version(upload: Upload) -> tuple[object, ...]:
    return upload.pk, upload.created_at, *(getattr(upload, name) for name in _CHOICES)
