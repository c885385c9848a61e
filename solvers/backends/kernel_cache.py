"""Where Numba keeps compiled kernels, so that they survive upgrades, read-only installs and damaged files.

Numba checks a cached function against its own file only, and so misses a change in a function or constant that it
imports. Here a module's cache folder is named after a hash of every source that the module depends on.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import IndexDataCacheFile
from platformdirs import user_cache_dir

# Parsing whole files would slow every start. A match inside a string is harmless: at worst one more file is hashed.
IMPORT = re.compile(r"^ *(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)
DIGEST_BYTES = hashlib.sha256().digest_size


def enable_caching(compiled: Any, source: Path) -> None:
    """Keep a Numba function of the file `source` on disk. If no folder can be written, it compiles at each start."""
    if folder := _folder(source):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
        compiled._cache._cache_file.__class__ = _CheckedFiles


class _CheckedFiles(IndexDataCacheFile):
    """Treats a damaged file as a missing one, which Numba compiles and writes again. A checksum ends each file."""

    def _dump(self, content: object) -> bytes:
        data = super()._dump(content)
        return data + hashlib.sha256(data).digest()

    def _load_index(self) -> dict[object, str]:
        try:
            return super()._load_index()
        except Exception:  # noqa: BLE001 (a damaged pickle can raise anything)
            return {}

    def _load_data(self, name: str) -> object:
        data = Path(self._data_path(name)).read_bytes()
        intact = hashlib.sha256(data[:-DIGEST_BYTES]).digest() == data[-DIGEST_BYTES:]
        return pickle.loads(data) if intact else None


@cache
def _folder(source: Path) -> Path | None:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    for path in sorted(dependencies(source)):
        digest.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache_dir("fornada")) / "kernels"
    folder = Path(root) / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def dependencies(source: Path) -> set[Path]:
    """This file, and every file of its top-level package that it imports, directly or not."""
    found, new = {source}, {source}
    while new:
        new = {path for importer in new for path in _imported(importer)} - found
        found |= new
    return found


@cache
def _imported(source: Path) -> list[Path]:
    root = next(folder for folder in source.parents if not (folder / "__init__.py").exists())
    *package, _ = source.relative_to(root).parts
    modules = set()
    for origin, names in IMPORT.findall(re.sub("#.*", "", source.read_text(encoding="utf-8"))):
        dots = len(origin) - len(origin.lstrip("."))
        base = [*(package[: len(package) - dots + 1] if dots else []), *filter(None, origin.split("."))]
        for name in re.findall(r"[\w.*]+", names):
            parts = [*base, *name.split(".")]
            if parts[:1] == package[:1]:
                modules |= {"/".join(parts[:count]) for count in range(max(1, len(base)), len(parts) + 1)}
    candidates = (root / f"{module}{ending}" for module in modules for ending in (".py", "/__init__.py"))
    return [path for path in candidates if path.is_file()]
