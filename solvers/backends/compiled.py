"""Numba decorators for search loops, with a cache that survives upgrades and read-only installs.

Numba checks a cached function against its own file only, and so misses a change in a function that it calls. Here
each cache folder is named after all the sources that went into it.
"""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_dir

Function = TypeVar("Function", bound=Callable[..., Any])
Dice = NDArray[np.uint64]

# Without the runtime (`_nrt`) a kernel cannot allocate, and no longer counts references to every array that it passes.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Numba's type stubs leave out its settings.
_config: Any = numba.config


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter lock, and works in the arrays it is given."""
    compiled = numba.njit(**_OPTIONS)(function)
    if not _config.DISABLE_JIT and (folder := _cache_folder(Path(inspect.getfile(function)).parent)):
        usual, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            _config.CACHE_DIR = usual
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return _inner(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """Compile a long function that only kernels call, once for all its callers."""
    return _inner(function)


def _inner(function: Function, **options: bool) -> Function:
    """Numba would compile it again for each constant that a caller passes, so constants are typed as plain numbers."""
    compiled = numba.njit(**options | _OPTIONS | {"no_cpython_wrapper": True})(function)
    if not _config.DISABLE_JIT:
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, compiled)


def new_dice(*seeds: int) -> Dice:
    """The state of one random stream. Kernels share no state, so a search repeats on whichever thread runs it."""
    return np.random.SeedSequence([seed % 2**64 for seed in seeds]).generate_state(1, np.uint64).astype(np.uint64)


@step
def _roll(dice: Dice) -> np.uint64:
    """The upper 32 bits of a 64-bit linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return dice[0] >> np.uint64(32)


@step
def below(dice: Dice, count: int) -> int:
    """A random whole number from 0 to `count - 1`."""
    return np.int64((_roll(dice) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@step
def uniform(dice: Dice) -> float:
    """A random number strictly between 0 and 1."""
    return (float(_roll(dice)) + 0.5) / 2.0**32


@cache
def _cache_folder(package: Path) -> Path | None:
    """Where a package's kernels are kept, or None if nowhere can be written: they then compile at each start."""
    root = os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache_dir("fornada")) / "kernels"
    folder = Path(root) / _fingerprint(package)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _fingerprint(package: Path) -> str:
    """A hash of this file, the package's and the shared files that compile anything, and their array layouts."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    digest.update(Path(__file__).read_bytes())
    shared = Path(__file__).parents[1].glob("rolling/*.py")
    for path in sorted([*package.glob("*.py"), *package.parents[1].glob("arrays.py"), *shared]):
        source = path.read_bytes()
        if any(mark in source for mark in (b"@kernel", b"@step", b"@subroutine", b"NamedTuple")):
            digest.update(source)
    return digest.hexdigest()[:16]
