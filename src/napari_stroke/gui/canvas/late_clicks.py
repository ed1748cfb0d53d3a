"""Clicks that were made while the window did not answer, and that arrive when it does again."""

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QEvent, QObject, Qt, QTimer
from qtpy.QtWidgets import QWidget

from napari_stroke.gui.state.session import Session

# In seconds:
PATIENCE = 1.0  # a window that has been still for longer looks dead, and is clicked to wake it
_LATE = 0.25  # a press that has waited for longer was aimed at what the canvas showed then
_LOST_PATH = 0.5  # of a drag that has waited for longer, little more than the ends arrives
_BEAT = 0.1
_SLACK = 0.02  # in telling when an event was made

_Type = QEvent.Type
_PRESSES = _Type.MouseButtonPress, _Type.TabletPress
_RELEASES = _Type.MouseButtonRelease, _Type.TabletRelease
_POINTING = {*_PRESSES, *_RELEASES, _Type.MouseButtonDblClick, _Type.MouseMove, _Type.TabletMove}


class LateClicks(QObject):
    """Keeps from the canvas the presses that cannot have been meant as they would now be taken.

    Those are the ones made long into a pause, or on a view that has changed since. Any other is
    passed on, however late. `at_work` gives the session that takes clicks, which is told of each
    that is left out.
    """

    def __init__(self, at_work: Callable[[], Session | None]) -> None:
        super().__init__()
        self._at_work = at_work
        self._canvas: QWidget | None = None
        self._beaten = self._view_changed = time.monotonic()
        self._pause = 0.0, 0.0  # the start and the end of the last long one
        self._view: object = None
        self._delays: deque[float] = deque(maxlen=64)  # from the system's clock of events to ours
        self._is_held = False  # a press has been left out, and its button is still down
        self._left_out = 0
        self._timer = QTimer(self, interval=round(1000 * _BEAT))
        self._timer.timeout.connect(self._beat)

    def watch(self, canvas: QWidget) -> None:
        """Its window gets each event from the system first, with the time when it was made."""
        self._canvas = canvas
        if window := canvas.windowHandle() or canvas.window().windowHandle():
            window.installEventFilter(self)
        self._beaten = time.monotonic()
        self._timer.start()

    def eventFilter(self, _window: Any, event: Any) -> bool:
        if (kind := event.type()) not in _POINTING:
            return False
        self._beat()
        made = self._when_made(event)
        if kind in _PRESSES:
            session = self._at_work()
            self._is_held = bool(session and self._is_stray(event, made, session))
            if session and self._is_held:
                self._tell(session)
            else:
                self._left_out = 0
        is_held = self._is_held
        if kind in _RELEASES or event.buttons() == Qt.MouseButton.NoButton:
            self._is_held = False
        if is_held:
            event.accept()  # or Qt would send a stylus's event again, as a mouse's
        return is_held

    def _beat(self) -> None:
        before, self._beaten = self._beaten, time.monotonic()
        if self._beaten - before > PATIENCE:
            self._pause = before, self._beaten
        if (view := _view_of(self._at_work())) != self._view:
            self._view, self._view_changed = view, self._beaten

    def _when_made(self, event: Any) -> float:
        """The event that took least time to arrive tells how the two clocks differ."""
        stamp = event.timestamp() / 1000
        if not stamp:  # it does not come from a device
            return self._beaten
        delay = self._beaten - stamp
        # Those that queued up in a pause must not crowd out the prompt ones.
        if delay < min(self._delays, default=math.inf) or self._beaten > self._pause[1] + PATIENCE:
            self._delays.append(delay)
        return float(stamp + min(self._delays))

    def _is_stray(self, press: Any, made: float, session: Session) -> bool:
        canvas, waited = self._canvas, self._beaten - made
        place = canvas and canvas.mapFromGlobal(press.globalPosition().toPoint())
        if not (canvas and canvas.rect().contains(place)):
            return False
        start, end = self._pause
        draws = session.draws or press.type() == _Type.TabletPress
        return (
            start + PATIENCE < made < end - _SLACK
            or (waited > _LATE and self._view_changed > made)
            or (waited > _LOST_PATH and draws)
        )

    def _tell(self, session: Session) -> None:
        self._left_out += 1
        what = "A click was" if self._left_out == 1 else f"{self._left_out} clicks were"
        session.say(
            f"{what} left out, because the window was busy. Click again if you meant it.",
            problem=True,
        )


def _view_of(session: Session | None) -> object:
    """What decides where a click lands, to a pixel of the screen or so."""
    if session is None:
        return None
    camera = session.viewer.scene.camera
    middle = [round(place * camera.zoom) for place in camera.center[-2:]]
    return id(session), f"{camera.zoom:.4g}", middle, session.camera.affine.tobytes()
