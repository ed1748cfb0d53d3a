"""A picture of what an export will hold, which a click enlarges."""

from collections.abc import Callable

from qtpy.QtCore import QRect, QSize, Qt
from qtpy.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QShowEvent
from qtpy.QtWidgets import QPlainTextEdit, QSizePolicy, QWidget

from napari_stroke.gui.background.redrawing import Redrawing
from napari_stroke.gui.controls import column, plain_label, plain_tip
from napari_stroke.gui.state.session import Session
from napari_stroke.io.exports.preview import Preview


class _Picture(QWidget):
    """An image, as large as fits."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.image = QImage()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_image(self, image: QImage) -> None:
        self.image = image
        self.update()

    def paintEvent(self, _event: QPaintEvent | None) -> None:
        if self.image.isNull():
            return
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        place = QRect(0, 0, size.width(), size.height())
        place.moveCenter(self.rect().center())
        # The painter's own scaling would drop fine lines.
        smooth = Qt.TransformationMode.SmoothTransformation
        exact = Qt.AspectRatioMode.IgnoreAspectRatio
        scaled = self.image.scaled(size * self.devicePixelRatioF(), exact, smooth)
        with QPainter(self) as painter:
            painter.drawImage(place, scaled)


class _Enlarged(_Picture):
    """In a window of its own, which a click or a key closes."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowFlag(Qt.WindowType.Dialog)
        self.setWindowTitle("Preview")

    def mouseReleaseEvent(self, _event: QMouseEvent | None) -> None:
        self.hide()

    def keyPressEvent(self, _event: QKeyEvent | None) -> None:
        self.hide()


class ExportPreview(QWidget):
    """Shows the result of the work that `prepare` gives, and asks for it only while on view."""

    def __init__(
        self, session: Session, prepare: Callable[[], Callable[[], Preview] | None]
    ) -> None:
        super().__init__()
        self.redrawing = Redrawing(session, prepare, self._show)
        self._is_stale = True
        self.picture, self.enlarged = _Picture(), _Enlarged(self)
        self.picture.setMinimumHeight(130)
        self.picture.setCursor(Qt.CursorShape.PointingHandCursor)
        self.picture.setToolTip(plain_tip("Click to enlarge"))
        self.text = QPlainTextEdit(readOnly=True, focusPolicy=Qt.FocusPolicy.NoFocus)
        self.text.hide()
        self.note = plain_label()
        column(self.picture, self.text, self.note, within=self)
        self.redrawing.setParent(self)

    def refresh(self) -> None:
        self._is_stale = not (self.isVisible() or self.enlarged.isVisible())
        if not self._is_stale:
            self.redrawing.ask()

    def showEvent(self, _event: QShowEvent | None) -> None:
        if self._is_stale:
            self.refresh()

    def mouseReleaseEvent(self, _event: QMouseEvent | None) -> None:
        if self.picture.isVisible() and not self.picture.image.isNull():
            room: QSize = self.screen().availableSize() * 0.85
            fitted = self.picture.image.size().scaled(room, Qt.AspectRatioMode.KeepAspectRatio)
            self.enlarged.resize(fitted)
            self.enlarged.show()
            self.enlarged.raise_()

    def _show(self, result: Preview | Exception | None) -> None:
        content, note = result if isinstance(result, Preview) else ("", str(result or ""))
        image = QImage()
        if not isinstance(content, str):
            pixels, (width, height) = content.convert("RGB").tobytes(), content.size
            image = QImage(pixels, width, height, 3 * width, QImage.Format.Format_RGB888).copy()
        text = content if isinstance(content, str) else ""
        self.text.setPlainText(text)
        self.text.setVisible(bool(text))
        self.picture.setVisible(not text)
        self.picture.show_image(image)
        self.enlarged.show_image(image)
        self.note.setText(note)
        self.note.setVisible(bool(note))
