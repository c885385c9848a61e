"""Reading and writing the files that commands name, with faults reported as bad input."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import BinaryIO, TypeVar

from solvers.core.errors import BadInputError
from solvers.files.parsing import FILE_LIMITS

T = TypeVar("T")
STDOUT, STDERR = 1, 2


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the file's name before each fault, and reports an `OSError` as bad input."""
    try:
        yield
    except BadInputError as error:
        raise BadInputError(*(f"{path}: {fault}" for fault in error.faults)) from None
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror or error}") from None


def read_file(path: Path, reader: Callable[[bytes], T]) -> T:
    """`-` is standard input. One byte past the limit is enough for the reader to refuse a file of any size."""
    with naming(path):
        if str(path) == "-":
            return reader(sys.stdin.buffer.read(FILE_LIMITS.most_bytes + 1))
        with path.open("rb") as file:
            return reader(file.read(FILE_LIMITS.most_bytes + 1))


def require_writable(path: Path) -> None:
    """Fails if the file cannot be written, before any time is spent on its content."""
    with naming(path):
        if path.is_dir():
            raise BadInputError("is a folder; give a file name")
        if path.exists() and not os.access(path, os.W_OK):
            raise BadInputError("is read-only")
        if not _is_stream(path):
            draft = _draft_of(path.resolve())
            draft.touch()
            draft.unlink()


def write_file(path: Path, content: bytes) -> None:
    """Replace the file in one step, so that it is never seen half written."""
    with naming(path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = _draft_of(target)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".fornada-{os.getpid()}.part")


@contextmanager
def private_stdout() -> Iterator[BinaryIO]:
    """Yield standard output, and meanwhile send whatever else is printed, even by native code, to standard error."""
    sys.stdout.flush()
    with os.fdopen(os.dup(STDOUT), "wb") as private, redirect_stdout(sys.stderr):
        os.dup2(STDERR, STDOUT)
        try:
            yield private
        finally:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
            os.dup2(private.fileno(), STDOUT)
