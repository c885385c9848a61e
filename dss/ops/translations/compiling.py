"""Django reads only compiled catalogues. Making ours at start-up leaves no build step to forget, however the product
was installed, and naming it after its source means that a stale one is never read.
"""

import hashlib
import os
import tempfile
from io import BytesIO
from pathlib import Path

from dss.ops.translations import CATALOGUE


def compiled_folder(home: Path, catalogue: Path = CATALOGUE) -> Path:
    """A folder for `LOCALE_PATHS`, inside the data folder."""
    source = catalogue.read_bytes()
    folder = home / "translations" / hashlib.sha256(source).hexdigest()[:16]
    compiled = folder.joinpath(*catalogue.parts[-3:]).with_suffix(".mo")
    if not compiled.exists():
        _write_whole(compiled, _compile(source))
    return folder


def _compile(source: bytes) -> bytes:
    # Imported here, because nearly every start finds the work done.
    from babel.messages import mofile, pofile

    compiled = BytesIO()
    mofile.write_mo(compiled, pofile.read_po(BytesIO(source), abort_invalid=True))
    return compiled.getvalue()


def _write_whole(path: Path, content: bytes) -> None:
    """The server and its workers start together, and none may read what another has half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
