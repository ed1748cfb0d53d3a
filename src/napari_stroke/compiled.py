"""Compilation of hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile `function` on its first call, and cache the result where a folder is writable.

    The code releases the GIL, so callers use threads. Numba's own `parallel=True` is avoided
    because it aborts Python when two threads enter it.
    """
    jit = cast(Any, numba.njit)
    try:
        return cast(Function, jit(nogil=True, error_model="numpy", cache=True)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, jit(nogil=True, error_model="numpy")(function))
