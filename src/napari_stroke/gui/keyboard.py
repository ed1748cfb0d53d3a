"""Taking the keys of our actions from a napari window."""

import sys
from collections.abc import Callable
from typing import Any

from napari.layers import Labels, Shapes
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QAbstractItemView, QApplication, QDockWidget, QWidget

from napari_stroke.gui.actions import BY_KEY, OVERRIDING_KEYS, SHARED_KEYS, Action
from napari_stroke.gui.state.workspace import Workspace

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)

# What a key bears on a US keyboard, by a PC's scan code and by macOS's virtual key code.
_PC_ROWS = {16: "QWERTYUIOP", 30: "ASDFGHJKL;", 44: "ZXCVBNM,."}
_PC_KEYS = {code: sign for first, row in _PC_ROWS.items() for code, sign in enumerate(row, first)}
_MAC_ROWS = {0: "ASDFHGZXCV", 11: "BQWERYT", 31: "OU[IP", 37: "LJ'K;\\,/NM."}
_MAC_KEYS = {code: sign for first, row in _MAC_ROWS.items() for code, sign in enumerate(row, first)}
_X11_OFFSET = 8  # from a PC's scan codes, and the same on Wayland
# The Hebrew and Greek layouts have punctuation on these letters' keys.
_IN_PLACE_OF_LETTERS = {("Q", "/"), ("Q", ";"), ("W", "'")}


class Keyboard(QObject):
    """Sees each key before napari does, and while a scan is current passes ours to `press`."""

    def __init__(self, workspace: Workspace, press: Callable[[Action], None]) -> None:
        super().__init__(workspace)
        self._workspace, self._press = workspace, press
        self._is_typing = False
        # A filter on the whole application would be called for every event of every object.
        QApplication.instance().focusObjectChanged.connect(self.watch)
        self.watch(QApplication.focusObject())

    def watch(self, receiver: QObject | None) -> None:
        """See the keys that go to this widget. That which has the focus is always watched."""
        if isinstance(receiver, QWidget):
            receiver.installEventFilter(self)  # again each time, so as to come before others

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() not in _KEY_EVENTS:
            return False
        if not isinstance(event, QKeyEvent):
            # PyQt has reused its wrapper of a mouse event that lay at this address, and that
            # vispy still holds. A copy is wrapped afresh.
            return self._on_key(watched, event.clone(), event.accept)
        return self._on_key(watched, event, event.accept)

    def _on_key(self, watched: QWidget, event: QKeyEvent, accept: Callable[[], None]) -> bool:
        # Each press begins with an override. Enter then leaves a field, and goes on to its parents.
        if event.type() == QEvent.Type.ShortcutOverride:
            self._is_typing = _takes_text(QApplication.focusWidget())
        self._is_typing |= _takes_text(watched)
        editor, key = self._workspace.current, key_name(event)
        if editor is None or key not in BY_KEY:
            return False
        ends_tool = key == "Esc" and editor.session.tool is not None  # even from the tool's field
        if not self._is_ours(key, watched, is_typed=self._is_typing and not ends_tool):
            return False
        accept()
        if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            if ends_tool:
                editor.session.use(None)
            else:
                self._press(BY_KEY[key])
        return True

    def _is_ours(self, key: str, watched: QWidget, *, is_typed: bool) -> bool:
        window, active = watched.window(), self._workspace.viewer.layers.selection.active
        if isinstance(window, QDockWidget):  # a floating one
            window = window.parentWidget()
        is_users = isinstance(active, Labels | Shapes) and not self._workspace.owner_of(active)
        is_theirs = is_typed or (key in SHARED_KEYS and is_users)
        return window is self._workspace.window and (key in OVERRIDING_KEYS or not is_theirs)


def _takes_text(widget: QWidget | None) -> bool:
    is_list = isinstance(widget, QAbstractItemView)  # that of the layers claims to, for renaming
    return bool(
        widget and widget.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled) and not is_list
    )


def key_name(event: QKeyEvent) -> str:
    """The key with its modifiers, as the table of actions writes it."""
    name = _latin_key(event) or QKeySequence(event.key()).toString().replace("Return", "Enter")
    is_sign = len(name) == 1 and not name.isalpha()  # some layouts need Shift to type it
    held, keys = event.modifiers(), Qt.KeyboardModifier
    modifiers = {
        "Meta": held & keys.MetaModifier,
        "Ctrl": held & keys.ControlModifier,
        "Alt": held & keys.AltModifier,
        "Shift": held & keys.ShiftModifier and not is_sign,
    }
    return "+".join([*(modifier for modifier, is_held in modifiers.items() if is_held), name])


def _latin_key(event: QKeyEvent) -> str | None:
    """What a US keyboard has in this key's place, if the layout types another alphabet there.

    Latin layouts such as AZERTY and Dvorak go by the letter, which is printed on their keys.
    """
    if sys.platform == "darwin":
        placed = _MAC_KEYS.get(event.nativeVirtualKey())
    else:
        offset = 0 if sys.platform == "win32" else _X11_OFFSET
        placed = _PC_KEYS.get(event.nativeScanCode() - offset)
    key = event.key()
    if ord(" ") <= key <= ord("~"):
        return placed if (placed, chr(key)) in _IN_PLACE_OF_LETTERS else None
    is_command = Qt.Key.Key_Escape <= key < Qt.Key.Key_Dead_Grave  # Enter, Delete and the like
    return None if is_command else placed
