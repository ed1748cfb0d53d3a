"""What napari does not pass on from the canvas: the stylus, and the second of two quick presses."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QEvent, QObject, QPointF, Qt
from qtpy.QtGui import QColor, QCursor, QMouseEvent, QPainter, QPen, QPixmap
from qtpy.QtWidgets import QApplication, QWidget

from napari_stroke.gui.state.session import Session

_Type, _LEFT = QEvent.Type, Qt.MouseButton.LeftButton
_AS_MOUSE = {
    _Type.TabletPress: _Type.MouseButtonPress,
    _Type.TabletMove: _Type.MouseMove,
    _Type.TabletRelease: _Type.MouseButtonRelease,
}
_MOUSE = (*_AS_MOUSE.values(), _Type.MouseButtonDblClick)


class Devices(QObject):
    """Install it as an event filter on the canvas. `at_work` gives the session that takes clicks.

    A stylus reaches napari as a mouse, while `session.stylus` says which end of it is down.
    """

    def __init__(self, at_work: Callable[[], Session | None]) -> None:
        super().__init__()
        self._at_work = at_work
        self._is_stylus_down = self._is_sending = False
        self._ring = 0
        self._usual_cursor, self._ring_cursor = QCursor(), QCursor()

    def eventFilter(self, canvas: Any, event: Any) -> bool:
        kind = event.type()
        if kind in _AS_MOUSE:
            return self._on_tablet(canvas, event)
        if kind not in _MOUSE or self._is_sending:
            return False
        if self._is_stylus_down and kind != _Type.MouseButtonRelease:
            return True  # some drivers send each event of a stylus once more, as a mouse's
        self._is_stylus_down = False
        session = self._at_work()
        self.show_cursor(canvas)
        if kind == _Type.MouseButtonDblClick and session and _wants_second_press(session):
            self._send(canvas, _Type.MouseButtonPress, event)
            return True
        return False

    def show_cursor(self, canvas: QWidget) -> None:
        """A ring as wide as the brush, while a tool has one."""
        session = self._at_work()
        ring = session.tool.ring if session and session.tool else 0
        # napari sets its own. PySide6 cannot compare cursors, so their pictures are compared.
        shown, ours = (
            cursor.pixmap().cacheKey() for cursor in (canvas.cursor(), self._ring_cursor)
        )
        has_ring = self._ring > 0 and shown == ours
        if ring and (ring != self._ring or not has_ring):
            self._usual_cursor = self._usual_cursor if has_ring else canvas.cursor()
            self._ring_cursor = _ring_cursor(ring)
            canvas.setCursor(self._ring_cursor)
        elif has_ring and not ring:
            canvas.setCursor(self._usual_cursor)
        self._ring = ring

    def _on_tablet(self, canvas: QWidget, event: Any) -> bool:
        kind = event.type()
        if kind == _Type.TabletPress and event.button() == _LEFT:
            self._is_stylus_down = True
            canvas.setFocus()
        if not self._is_stylus_down:
            return False  # Qt turns hovering and the barrel's buttons into mouse events itself
        if kind == _Type.TabletRelease and event.button() == _LEFT:
            self._is_stylus_down = False
        if session := self._at_work():
            is_eraser = event.pointerType() == type(event.pointerType()).Eraser
            session.stylus = "eraser" if is_eraser else "tip"
        try:
            self._send(canvas, _AS_MOUSE[kind], event)
        finally:
            if session:
                session.stylus = None
        event.accept()
        return True

    def _send(self, canvas: QWidget, kind: QEvent.Type, event: Any) -> None:
        place = event.position().toPoint()
        places = QPointF(place), QPointF(canvas.mapToGlobal(place))
        mouse = QMouseEvent(kind, *places, event.button(), event.buttons(), event.modifiers())
        self._is_sending = True
        try:
            QApplication.sendEvent(canvas, mouse)
        finally:
            self._is_sending = False


def _wants_second_press(session: Session) -> bool:
    """On a stroke in hand it would add a node unasked. Once that is ended, it begins the next."""
    is_between_strokes = session.selection.drawing and session.stroke is None
    return bool(session.tool or session.draws or is_between_strokes)


def _ring_cursor(width: int) -> QCursor:
    picture = QPixmap(width + 4, width + 4)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, thickness in ("black", 3), ("white", 1):  # to show on ink and on clay
            painter.setPen(QPen(QColor(colour), thickness))
            painter.drawEllipse(2, 2, width, width)
    return QCursor(picture)
