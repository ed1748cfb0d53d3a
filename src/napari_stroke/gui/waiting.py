"""Waiting for what the window cannot do without, while it goes on painting itself."""

import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import TypeVar

from qtpy.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from qtpy.QtGui import QInputEvent
from qtpy.QtWidgets import QApplication

Result = TypeVar("Result")

# The window gives up the interpreter's lock hundreds of times for one click, and by default busy
# work may then keep it for 5 ms each time.
_SWITCH_INTERVAL = 0.0003  # s
STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 KB, which compiling and linear algebra overrun
_WIDGET = "napari_stroke.gui.dock.dock"
# Releases pass, or a key or button that was down before the wait would stay down.
_RELEASES = QEvent.Type.KeyRelease, QEvent.Type.MouseButtonRelease


def enlarge_stacks() -> None:
    """Of the threads that Python starts from now on."""
    threading.stack_size(max(threading.stack_size(), STACK_BYTES))


def give_way_sooner() -> None:
    sys.setswitchinterval(min(sys.getswitchinterval(), _SWITCH_INTERVAL))


def in_background(work: Callable[[], Result]) -> "Future[Result]":
    enlarge_stacks()
    pool = ThreadPoolExecutor(1)
    future = pool.submit(work)
    pool.shutdown(wait=False)
    return future


def wait_for(future: "Future[Result]") -> Result:
    """Clicks and keys are dropped meanwhile, since they are not meant for what comes next."""
    if future.done() or not (application := QApplication.instance()):
        return future.result()
    loop, deaf, timer = QEventLoop(), _Deaf(), QTimer()
    timer.timeout.connect(lambda: loop.quit() if future.done() else None)
    timer.start(10)
    interval, was_collecting = sys.getswitchinterval(), gc.isenabled()
    give_way_sooner()
    gc.disable()  # a search of all memory stops every thread for a third of a second
    application.installEventFilter(deaf)
    application.setOverrideCursor(Qt.CursorShape.BusyCursor)
    try:
        loop.exec()
    finally:
        timer.stop()
        application.restoreOverrideCursor()
        application.removeEventFilter(deaf)
        sys.setswitchinterval(interval)
        if was_collecting:
            gc.enable()
    return future.result()


def import_widget() -> None:
    """SciPy and scikit-image take a second or more."""
    if _WIDGET not in sys.modules:
        wait_for(in_background(lambda: import_module(_WIDGET)))


class _Deaf(QObject):
    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Close, QEvent.Type.Drop, QEvent.Type.Shortcut):
            event.ignore()
            return True
        return isinstance(event, QInputEvent) and event.type() not in _RELEASES
