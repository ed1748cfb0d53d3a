"""Buttons, labels and rows that look and behave alike in every panel."""

import html
from collections.abc import Callable

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from napari_stroke.gui.session import Session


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
    made.setToolTip(plain_tip(f"{tip} (key: {key.replace('-', '+')})" if key else tip))
    # Space would press a focused button again, and napari uses it for panning.
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    made.clicked.connect(lambda: act())
    if key:
        session.keys[key] = made.click
        session.keys_changed.emit()
    return made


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


def _packed(layout: QHBoxLayout | QVBoxLayout, widgets: tuple[QWidget, ...]) -> QWidget:
    holder = QWidget()
    holder.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder
