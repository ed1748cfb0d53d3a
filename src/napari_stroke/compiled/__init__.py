"""Compilation of hot loops. Another process does it, so that this one can go on meanwhile.

The code releases the GIL, so callers use threads. Numba's own `parallel=True` is avoided because
it aborts Python when two threads enter it.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from napari_stroke.compiled.kernel import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Run `function` as machine code. A call waits if that is not yet in the cache."""
    return _marked(function)


def inlined(function: Function) -> Function:
    """As `compiled`, for a small function in an inner loop, where a call would cost the most."""
    return _marked(function, is_inlined=True)


def interpreted_until_compiled(function: Function) -> Function:
    """As `compiled`, but a call that would have to wait is interpreted, with all that it calls.

    It is begun again as soon as the code is ready, so that must do no harm to its arguments. It
    must give the same bits both ways, which a test checks; `interpreter` says what differs.
    """
    return _marked(function, may_interpret=True)


def _marked(function: Function, **options: bool) -> Function:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        return function
    return cast(Function, Kernel(function, **options))
