"""Getting the compiled code into the window's process, without ever making it wait."""

import threading
import time
from collections.abc import Generator
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache

from napari.layers import Shapes
from napari.utils.transforms import Affine

from napari_stroke.compiled.kernel import compiling_here, policy
from napari_stroke.compiled.orders import can_start_python, rehearsal, start_python
from napari_stroke.gui.waiting import in_background, wait_for
from napari_stroke.restoration import rehearse

WARMING_UP = "Warming up"
_LOOK_EVERY = 0.25  # s

_MAKE_SHAPES = "from napari.layers import Shapes; Shapes()"

_is_warm, _is_in_a_hurry = threading.Event(), threading.Event()


def spare_this_thread() -> None:
    policy.spared = threading.current_thread()


@cache
def shapes_ready() -> "Future[object]":
    """napari compiles code of its own for the first Shapes layer, and takes seconds over it."""
    # The first transform loads pint's units. A layer made meanwhile would find them half loaded.
    wait_for(in_background(Affine))
    return in_background(_first_shapes)


def hurry_shapes() -> "Future[object]":
    """As `shapes_ready`, for a window that has nothing else to do."""
    _is_in_a_hurry.set()
    return shapes_ready()


def _first_shapes() -> Shapes:
    """Another process fills napari's cache if it can, since compiling here slows the window."""
    if is_compiling() and can_start_python() and not policy.compiling_here:
        with suppress(OSError), start_python("-c", _MAKE_SHAPES) as process:
            while process.poll() is None and threading.main_thread().is_alive():
                if _is_in_a_hurry.wait(_LOOK_EVERY):
                    break
            process.kill()
    return Shapes()


def until_shapes_ready() -> Generator[float, None, None]:
    while not wait([shapes_ready()], _LOOK_EVERY).done:
        yield 0


def is_compiling() -> bool:
    return not (_is_warm.is_set() or rehearsal().is_done)


def warm_up() -> Generator[float, None, None]:
    """A job that waits for the compiler and loads its code, or compiles if there can be none."""
    if _is_warm.is_set():
        return
    yield from until_shapes_ready()  # which is missed more, and numba does one thing at a time
    while is_compiling() and not policy.compiling_here and rehearsal().place():
        yield 0
        time.sleep(_LOOK_EVERY)
    with compiling_here():
        for _ in rehearse():
            yield 1
    rehearsal().mark_done()
    _is_warm.set()
