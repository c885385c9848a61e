"""Numba decorators for search loops, and the random numbers that those loops draw."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.backends.kernel_cache import enable_caching

Function = TypeVar("Function", bound=Callable[..., Any])
RngState = NDArray[np.uint64]

# Without the runtime (`_nrt`) a kernel cannot allocate, and no longer counts references to every array that it passes.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the interpreter lock, and works in the arrays it is given."""
    compiled = numba.njit(**_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        enable_caching(compiled, Path(inspect.getfile(function)))
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call, into its callers."""
    return _inner(function, forceinline=True)


def subroutine(function: Function) -> Function:
    """Compile a long function that only kernels call, once for all its callers."""
    return _inner(function)


def _inner(function: Function, **options: bool) -> Function:
    """Compile with constant arguments typed as plain numbers, or Numba would compile a copy for each constant."""
    compiled = numba.njit(**options | _OPTIONS | {"no_cpython_wrapper": True})(function)
    if not numba.config.DISABLE_JIT:
        template = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return cast(Function, compiled)


def new_rng(*seeds: int) -> RngState:
    """The state of one random stream. Kernels share no state, so a search repeats on whichever thread runs it."""
    return np.random.SeedSequence([seed % 2**64 for seed in seeds]).generate_state(1, np.uint64).astype(np.uint64)


@step
def _next_bits(rng: RngState) -> np.uint64:
    """The upper 32 bits of a 64-bit linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return rng[0] >> np.uint64(32)


@step
def randrange(rng: RngState, count: int) -> int:
    """A random whole number from 0 to `count - 1`."""
    return np.int64((_next_bits(rng) * np.uint64(count)) >> np.uint64(32))  # type: ignore[return-value]


@step
def uniform(rng: RngState) -> float:
    """A random number strictly between 0 and 1."""
    return (float(_next_bits(rng)) + 0.5) / 2.0**32
