"""Compilation of hot loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba.extending

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call, and cache the result where a folder is writable.

    The code releases the GIL, so callers use threads. Numba's own `parallel=True` is avoided
    because it aborts Python when two threads enter it.
    """
    return _compile(function)


def inlined(function: Function) -> Function:
    """As `compiled`, for a small function in an inner loop, where a call would cost the most."""
    return _compile(function, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    jit = cast(Any, numba.njit)
    try:
        function.__qualname__ += "_" + _digest(function)
        cached = jit(nogil=True, error_model="numpy", cache=True, **options)
        return cast(Function, cached(function))
    except (RuntimeError, OSError):  # no cache folder is writable, or there is no source file
        return cast(Function, jit(nogil=True, error_model="numpy", **options)(function))


def _digest(function: Callable[..., Any]) -> str:
    """A name for the cache that changes with the function's file or any that it calls into.

    Numba watches only the function's own file, and would go on using old code from the others.
    """
    callees = [
        value.py_func.__qualname__
        for value in function.__globals__.values()
        if numba.extending.is_jitted(value)
    ]
    source = Path(function.__code__.co_filename).read_bytes()
    return hashlib.sha256(source + " ".join(callees).encode()).hexdigest()[:8]
