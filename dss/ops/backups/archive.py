"""The backup file: `manifest.json`, and `fornada.sqlite3` with the checksum that the manifest gives."""

import hashlib
import json
import os
import shutil
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from django.utils import timezone

FORMAT = 1
MANIFEST = "manifest.json"
DATABASE = "fornada.sqlite3"


class BackupError(Exception):
    """A backup or a restore that did not happen. Nothing was changed."""


def pack(database: Path, target: Path) -> None:
    """The file is written beside the database and then moved, so `target` is never half there."""
    manifest = {"format": FORMAT, "taken": timezone.now().isoformat(), "sha256": _digest(database)}
    draft = database.with_suffix(".zip")
    with draft.open("wb") as file:
        draft.chmod(0o600)
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(MANIFEST, json.dumps(manifest))
            archive.write(database, DATABASE)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(target)
    if os.name == "posix":  # or a power cut could undo the move
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            with suppress(OSError):  # some network file systems cannot
                os.fsync(folder)
        finally:
            os.close(folder)


def unpack(source: Path, database: Path) -> None:
    damaged = f"{source} is damaged, or is not a Fornada backup"
    with source.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                manifest = json.loads(archive.open(MANIFEST).read(10_000))
                if manifest["format"] > FORMAT:
                    raise BackupError(f"{source} comes from a later version of Fornada; upgrade first")
                with archive.open(DATABASE) as packed, database.open("wb") as plain:
                    shutil.copyfileobj(packed, plain)
                expected = manifest["sha256"]
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError) as error:
            raise BackupError(f"{damaged} ({error})") from None
    if _digest(database) != expected:
        raise BackupError(f"{damaged} (its checksum differs)")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
