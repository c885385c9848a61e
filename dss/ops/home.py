"""The data folder, and the secret key that is kept in it."""

import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock


def data_folder() -> Path:
    folder = Path(os.environ.get("FORNADA_HOME") or platformdirs.user_data_dir("fornada", appauthor=False))
    folder = folder.expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


@contextmanager
def in_turn(lock_file: Path) -> Iterator[None]:
    """Processes that name the same file run the block one after another, where the file system has locks."""
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):
            held.enter_context(FileLock(lock_file))
        yield


def secret_key(folder: Path) -> str:
    """Read the key, making it on first start. Of processes that start together, all end up with the same one."""
    path = folder / "secret-key"
    if not _read(path):
        with in_turn(folder / "secret-key.lock"):
            if not _read(path):
                draft = folder / f"secret-key.{os.getpid()}"
                with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                    file.write(secrets.token_urlsafe(50))
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(path)
    return _read(path)


def _read(path: Path) -> str:
    return path.read_text().strip() if path.exists() else ""
