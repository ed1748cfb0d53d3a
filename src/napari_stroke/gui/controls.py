"""Buttons, labels and rows that look and behave alike in every panel."""

import html
import re
from collections.abc import Callable, Iterable, Iterator

from qtpy.QtCore import QEvent, QObject, Qt, QTimer
from qtpy.QtGui import QIcon, QKeySequence, QPainter, QPixmap, QResizeEvent, QValidator
from qtpy.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)
from superqt import QCollapsible

from napari_stroke.errors import StrokeError
from napari_stroke.gui.actions import Action
from napari_stroke.gui.state.reporter import Reporter

_ANY_HEIGHT = 2**24 - 1  # Qt's QWIDGETSIZE_MAX


class Button(QPushButton):
    """The button for an action on `subject`. `run` does the work, if the table does not name it."""

    def __init__(self, subject: Reporter, action: Action, run: Callable[[], object] | None = None):
        super().__init__(action.name)
        self.action, self._subject = action, subject
        self._run = run or (lambda: action.run and action.run(subject))
        keys = (QKeySequence(key) for key in action.keys.split())
        named = " or ".join(key.toString(QKeySequence.SequenceFormat.NativeText) for key in keys)
        self.setToolTip(plain_tip(f"{action.tip} (key: {named})" if named else action.tip))
        # Space would press a focused button again, and napari uses it for panning.
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.clicked.connect(self.press)
        self.setCheckable(action.is_on is not None)
        subject.changed.connect(self._enable)
        subject.tool_changed.connect(self._enable)
        self._enable()

    def press(self, *_: object) -> None:
        """Do the action, or say why not. Its key does this even while the button is folded away."""
        focus = QApplication.focusWidget()
        is_cell = focus and any(isinstance(h, QAbstractItemView) for h in _holders(focus))
        if is_cell or isinstance(focus, QAbstractSpinBox):
            focus.clearFocus()  # what was typed there counts only once it is left
        elif isinstance(focus, QLineEdit):
            focus.editingFinished.emit()  # so that Save does not miss a line that was just typed
        with self._subject.reporting():
            self.action.needs(self._subject)
            self._subject.when_ready(self._run) if self.action.waits else self._run()
        self._enable()

    def _enable(self) -> None:
        if self.action.is_on:
            self.setChecked(self.action.is_on(self._subject))
        try:
            self.action.needs(self._subject)
            self.setEnabled(True)
        except StrokeError:
            self.setEnabled(False)


def buttons(subject: Reporter, *actions: Action) -> QWidget:
    """A row of buttons, for actions whose work the table names."""
    return row(*(Button(subject, action) for action in actions))


def guard_fields(holder: QWidget) -> None:
    """Keep the keys and the wheel, when meant for the canvas or for scrolling, off its fields.

    Its number fields take either decimal mark.
    """
    guard = _WheelGuard(holder)
    for box in holder.findChildren(QComboBox):
        box.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # a letter key would choose an item
        box.installEventFilter(guard)
    for number in holder.findChildren(QAbstractSpinBox):
        number.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        number.editingFinished.connect(number.clearFocus)
        number.installEventFilter(guard)
        number.setKeyboardTracking(False)
        number.findChild(QLineEdit).setValidator(_EitherMark(number))


class _EitherMark(QValidator):
    """Qt drops the mark that the locale does not use, which turns 0.05 into 5."""

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        field = self.parent()
        mark = field.locale().decimalPoint()
        text = re.sub("[.,]", mark, text)
        state, text, position = field.validate(text, position)
        if state == QValidator.State.Invalid and mark in text:
            # Such as 2.5 for a whole number. It may be typed, and then changes nothing.
            state = QValidator.State.Intermediate
        return state, text, position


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


def chooser(tip: str, items: Iterable[tuple[str, object]] = ()) -> QComboBox:
    """A list to choose from, of (text, value). A long text does not widen the widget."""
    box = QComboBox()
    for text, value in items:
        box.addItem(text, value)
    box.setToolTip(plain_tip(tip))
    box.setMaxVisibleItems(20)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    return box


def row(*widgets: QWidget, within: QWidget | None = None) -> QWidget:
    """These widgets side by side, in a new widget or `within` one."""
    holder = _packed(QHBoxLayout, widgets, within or QWidget())
    if all(isinstance(widget, Button) for widget in widgets):
        for index in range(len(widgets)):  # or a change of one's text would shift the others
            holder.layout().setStretch(index, 1)
    return holder


def column(*widgets: QWidget, within: QWidget | None = None) -> QWidget:
    """These widgets one below the other, in a new widget or `within` one."""
    return _packed(QVBoxLayout, widgets, within or QWidget())


class Fold(QCollapsible):
    """`content`, hidden under its title until that is clicked."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__(title, expandedIcon=_arrow("▼"), collapsedIcon=_arrow("▶"))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.layout().setSpacing(0)
        self.setDuration(0)
        self.setContent(content)
        self.toggleButton().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.toggleButton().setStyleSheet("text-align: left; background: transparent; padding: 2px")
        self.toggled.connect(self._on_toggle)
        self._on_toggle(False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isExpanded() and event.size().height() > event.oldSize().height():
            QTimer.singleShot(0, self._scroll_into_view)  # once the scroll bar knows its new range

    def _on_toggle(self, is_open: bool) -> None:
        # superqt only squeezes the content, which would go on working, and could not grow.
        self.content().setVisible(is_open)
        self.content().setMaximumHeight(_ANY_HEIGHT)

    def _scroll_into_view(self) -> None:
        if area := next((h for h in _holders(self) if isinstance(h, QScrollArea)), None):
            area.ensureVisible(0, self.mapTo(area.widget(), self.rect().bottomLeft()).y(), 0, 0)


def _arrow(sign: str) -> QIcon:
    """superqt would paint it black, which is lost in napari's dark theme."""
    picture = QPixmap(16, 16)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(Qt.GlobalColor.gray)
        painter.drawText(picture.rect(), Qt.AlignmentFlag.AlignCenter, sign)
    return QIcon(picture)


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
    for holder in _holders(widget):
        if isinstance(holder, Fold) and holder.content().isAncestorOf(widget):
            holder.expand()
        elif isinstance(holder, QTabWidget):
            tabs = map(holder.widget, range(holder.count()))
            holder.setCurrentWidget(next(tab for tab in tabs if tab.isAncestorOf(widget)))


def _holders(widget: QWidget) -> Iterator[QWidget]:
    while (widget := widget.parentWidget()) is not None:
        yield widget


def _packed(kind: type, widgets: tuple[QWidget, ...], holder: QWidget) -> QWidget:
    layout = kind(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder
