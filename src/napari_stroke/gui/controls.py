"""Buttons, labels and rows that look and behave alike in every panel."""

import html
from collections.abc import Callable

from qtpy.QtCore import QEvent, QObject, Qt, QTimer
from qtpy.QtGui import QResizeEvent
from qtpy.QtWidgets import (
    QAbstractSpinBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from napari_stroke.gui.state.session import Session

# Keys that people try by habit. napari uses them on other kinds of layer, so they are bound on
# our nodes alone. They also work whatever alphabet the keyboard is set to.
HABITS = {
    "Enter": "W",
    "Shift-Enter": "Q",
    "Escape": "Q",
    "Control-Z": "U",
    "Control-Shift-Z": "Shift-U",
}


def button(
    session: Session, text: str, action: Callable[[], None], tip: str, *, key: str | None = None
) -> QPushButton:
    """A button for `action`, which `key` presses too, even while the button is folded away.

    A `StrokeError` from the action is shown as a message. `key` is in napari's notation, such as
    "Shift-G".
    """

    def act() -> None:
        with session.reporting():
            action()

    made = QPushButton(text)
    keys = [key, *(habit for habit, meant in HABITS.items() if meant == key)] if key else []
    named = " or ".join(keys).replace("-", "+").replace("Control", "Ctrl")
    made.setToolTip(plain_tip(f"{tip} (key: {named})" if key else tip))
    # Space would press a focused button again, and napari uses it for panning.
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.clicked.connect(lambda: act())
    if key:
        session.keys[key] = made.click
        session.keys_changed.emit()
    return made


def guard_fields(holder: QWidget) -> None:
    """Keep the keys and the wheel, when meant for the canvas or for scrolling, off its fields."""
    guard = _WheelGuard(holder)
    for box in holder.findChildren(QComboBox):
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a letter key would choose an item
        box.installEventFilter(guard)
    for number in holder.findChildren(QAbstractSpinBox):
        number.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        number.editingFinished.connect(number.clearFocus)
        number.installEventFilter(guard)


class _WheelGuard(QObject):
    def eventFilter(self, watched: QWidget, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel or watched.hasFocus():
            return False
        event.ignore()  # so that it goes on to the scroll area
        return True


def plain_label(text: str = "") -> QLabel:
    """A label that wraps, and shows markup as the text that it is."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows markup as the text that it is."""
    return f"<qt>{html.escape(text)}</qt>"


def row(*widgets: QWidget) -> QWidget:
    """These widgets side by side."""
    return _packed(QHBoxLayout(), widgets)


def column(*widgets: QWidget) -> QWidget:
    """These widgets one below the other."""
    return _packed(QVBoxLayout(), widgets)


class Fold(QWidget):
    """`content`, hidden under its title until that is clicked."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self.content = content
        self._title = title
        self._header = QPushButton()
        self._header.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._header.setStyleSheet("text-align: left; background: transparent; padding: 2px")
        self._header.clicked.connect(self._toggle)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._header)
        layout.addWidget(content)
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        self._header.setText(f"{'▾' if is_open else '▸'} {self._title}")
        self.content.setVisible(is_open)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self.content.isHidden() and event.size().height() > event.oldSize().height():
            QTimer.singleShot(0, self._scroll_into_view)  # once the scroll bar knows its new range

    def _toggle(self) -> None:
        self.set_open(self.content.isHidden())

    def _scroll_into_view(self) -> None:
        holder = self.parentWidget()
        while holder is not None and not isinstance(holder, QScrollArea):
            holder = holder.parentWidget()
        if holder is not None:
            bottom = self.mapTo(holder.widget(), self.rect().bottomLeft())
            holder.ensureVisible(0, bottom.y(), 0, 0)


def scrolling(content: QWidget) -> QScrollArea:
    """`content`, which scrolls where it would otherwise push the window past the screen."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def reveal(widget: QWidget) -> None:
    """Open the tab and the fold that hold `widget`."""
    holder = widget.parentWidget()
    while holder is not None:
        if isinstance(holder, Fold) and holder.content.isAncestorOf(widget):
            holder.set_open(True)
        elif isinstance(holder, QTabWidget):
            pages = (holder.widget(index) for index in range(holder.count()))
            holder.setCurrentWidget(next(p for p in pages if p and p.isAncestorOf(widget)))
        holder = holder.parentWidget()


def _packed(layout: QHBoxLayout | QVBoxLayout, widgets: tuple[QWidget, ...]) -> QWidget:
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder
